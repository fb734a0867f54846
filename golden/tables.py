"""Look-up tables for 3×3 binary windows. Bit k of an index is tap k in raster order, so bit 4 is the centre."""

from collections.abc import Callable, Sequence

from .masks import RING

Table = tuple[int, ...]
ENTRIES = 512


def as_bits(entries: Sequence[int]) -> int:
    """Entries as one number, the first in the lowest bit."""
    return sum(entry << index for index, entry in enumerate(entries))


def crossings(ring: Sequence[int]) -> int:
    """The changes from 0 to 1 in a walk around a pixel."""
    return sum(ring[i - 1] < ring[i] for i in range(8))


def _keeping(rule: Callable[[list[int]], bool]) -> Table:
    """The table that keeps an object pixel whose neighbours, clockwise from the top left, pass the rule."""
    return tuple(int(index >> 4 & 1 and rule([index >> tap & 1 for tap in RING])) for index in range(ENTRIES))


def _is_end(ring: list[int]) -> bool:
    """The neighbours are one corner, or one side with or without the corners beside it."""
    return sum(ring) == 1 or (sum(ring[1::2]) == 1 and crossings(ring) == 1)


def _thins(ring: list[int], second: bool) -> bool:
    """T. Y. Zhang and C. Y. Suen's rule. Their second pass is the first, turned by half."""
    north, east, south, west = (ring[4:] + ring[:4] if second else ring)[1::2]
    return 2 <= sum(ring) <= 6 and crossings(ring) == 1 and not (east and south and (north or west))


THINNING = (_keeping(lambda ring: not _thins(ring, False)), _keeping(lambda ring: not _thins(ring, True)))
DESPUR = _keeping(lambda ring: not _is_end(ring))
MARKERS = {"endpoints": _keeping(_is_end), "branchpoints": _keeping(lambda ring: crossings(ring) >= 3)}
