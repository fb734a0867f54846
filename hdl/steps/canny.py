"""Canny: gradient and direction, non-maximum suppression, two thresholds, and rounds of linking."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from amaranth.hdl import Cat, Const, Mux, Value

from ninepix.golden.borders import REPLICATE
from ninepix.golden.errors import UsageError
from ninepix.golden.steps.canny import GRADIENT_MASKS, NEIGHBOURS, TANGENT, TANGENT_BITS, Canny, Ridges

from ..engine.lowering import Context, Hardware, lower
from ..engine.window.banks import bank
from ..engine.window.kernel import Kernel, PointKernel
from ..engine.window.window import Window
from ..parts.arithmetic.adders import resize
from ..parts.arithmetic.comparators import exceeds, is_above, magnitude
from ..parts.arithmetic.constants import times
from ..parts.stage import Complemented, Stage


def magnitude_and_direction(responses: Sequence[Value], stage: Stage) -> Value:
    """|dx| + |dy| in the low bits, and above them an index into NEIGHBOURS."""
    dx, dy = responses
    x, y, opposite = stage(magnitude(dx)[:-1], magnitude(dy)[:-1], dx[-1] ^ dy[-1])

    # With b = x · (1 + tan 22.5°), the gradient is flat if x + y < b, and steep if y − x > b. Only b's whole part needs
    # adders and a comparator. TANGENT is odd, so b has a fraction unless the low bits of x are all 0.
    def sums(own: Stage) -> list[Value]:
        early_x, early_y, flags = own(x, y, [x[:TANGENT_BITS].any(), opposite])
        total, late_x, flags = own(early_x + early_y, Complemented(early_x), flags)
        return own(
            Complemented(total), Complemented(total - late_x.shift_left(1)), flags, name=["total", "excess", "flags"]
        )

    product, (total, excess, (has_fraction, opposite)) = stage.parallel(
        partial(times, x, TANGENT + (1 << TANGENT_BITS)), sums
    )
    bound = resize(product[TANGENT_BITS:], total.shape())
    flat = exceeds(Cat(has_fraction, bound), Cat(0, total))
    steep = ~excess[-1] & ~exceeds(Cat(1, bound), Cat(0, excess[: len(total)]))
    total, flat, steep, opposite = stage(total, flat, steep, opposite)
    slanted = ~flat & ~steep
    return stage(Cat(total, Mux(slanted, ~opposite, steep), slanted))


def _suppress(window: Window[Sequence[Value]], stage: Stage, low: Value, high: Value) -> Value:
    """Where the magnitude is a ridge, bit 0 says that it is strong, and bit 1 that it is at least weak.

    Levels that come at run time may be in either order, as in OpenCV.
    """
    around, way = [tap[:-2] for tap in window.taps], window.taps[4][-2:]

    def neighbour(taps: Sequence[int]) -> Value:
        across, down, rising, falling = (around[tap] for tap in taps)
        return Mux(way[1], Mux(way[0], falling, rising), Mux(way[0], down, across))

    before, after = (Complemented(neighbour(taps)) for taps in zip(*NEIGHBOURS, strict=True))
    above = Cat(is_above(around[4], high), is_above(around[4], low))
    centre, before, after, wins_ties, above = stage(around[4], before, after, ~way[1], above)
    beats_after = exceeds(Cat(wins_ties, centre), Cat(Const(0, 1), after))
    classes, beats_after = stage(Mux(exceeds(centre, before), Cat(above.all(), above.any()), 0), beats_after)
    return stage(Mux(beats_after, classes, 0))


def _link_column(column: Sequence[Value], stage: Stage) -> list[Value]:
    return [Cat(pixel[0] for pixel in column).any(), column[1][1]]


def _link(window: Window[Sequence[Value]], stage: Stage) -> Value:
    """A weak pixel next to a strong one becomes strong."""
    weak = window.centre[1]
    return stage(Cat(weak & Cat(strong for strong, _ in window.columns).any(), weak))


_SUPPRESSION = "Non-maximum suppression along the gradient, and the two thresholds"
_LINKING = "One round of linking: a weak pixel beside a strong one becomes strong"
_LINK = Kernel(_link, _link_column, blank=True, carried=1, name="link", caption=_LINKING)


@lower.register
def _ridges(step: Ridges, context: Context) -> Hardware:
    gradient = bank(GRADIENT_MASKS).kernel(context.depth, magnitude_and_direction)
    return [
        replace(
            gradient, outside=REPLICATE, name="gradient", caption="Sobel's gradient: its magnitude and its direction"
        ),
        Kernel(_suppress, blank=True, carried=2, reads=("low", "high"), name="suppression", caption=_SUPPRESSION),
    ]


@lower.register
def _canny(step: Canny, context: Context) -> Hardware:
    if step.rounds is None:
        raise UsageError(f"a core links edges over a fixed distance; give the rounds, as in {step}:16")
    to_white = PointKernel(
        lambda classes, _: classes.all().replicate(context.depth),
        name="to_white",
        caption="Makes the strong pixels white",
    )
    return [*_ridges(step, context), *[_LINK] * step.rounds, to_white]
