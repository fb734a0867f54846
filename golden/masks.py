"""The linear masks. Each is nine weights in raster order, applied as a correlation."""

Mask = tuple[int, ...]

RING = (0, 1, 2, 5, 8, 7, 6, 3)
"""Where the neighbours p1..p8, clockwise from the top left, stand in raster order."""


def _compass(ring: tuple[int, ...], count: int) -> tuple[Mask, ...]:
    """The mask that points down, then its turns by 45°: down-right, right, up-right, and so on."""
    return tuple(
        tuple(ring[(RING.index(tap) + turn) % 8] if tap in RING else 0 for tap in range(9)) for turn in range(count)
    )


EDGE_MASKS = {
    "sobel": _compass((-1, -2, -1, 0, 1, 2, 1, 0), 4),
    "prewitt": _compass((-1, -1, -1, 0, 1, 1, 1, 0), 4),
    "scharr": _compass((-3, -10, -3, 0, 3, 10, 3, 0), 4),
    "kirsch": _compass((-3, -3, -3, -3, 5, 5, 5, -3), 8),
}

BLUR: Mask = (1, 2, 1, 2, 4, 2, 1, 2, 1)
