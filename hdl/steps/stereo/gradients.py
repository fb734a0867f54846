"""The filter before block matching, which takes out any difference in the two cameras' brightness."""

from itertools import pairwise

from amaranth.hdl import Cat, Module, Mux, Signal

from ninepix.golden.steps.stereo import CAP

from ...engine.filters import Filter
from ...engine.raster import Raster
from ...parts.arithmetic.comparators import clamp_to
from ...parts.stage import Stage

GRADIENTS = range(-CAP, CAP + 1)
BITS = 6
FLAT = 1 << BITS - 1
"""A gradient of 0. Gradients travel with this added, and so have no sign."""


class Gradients(Filter):
    """Sobel's horizontal gradient of both views. Unlike a window's, it is 0 in the last row of an odd height."""

    caption = "The horizontal gradient of each view"
    lines = reach = 1
    latency = 6
    registered = True

    def __init__(self, takes: Raster) -> None:
        super().__init__(takes, takes.with_bits(2 * BITS))
        self._rows = [Signal(takes.bits, name=f"row{above}") for above in range(3)]
        self.line_delays = list(pairwise(self._rows))

    def elaborate(self, platform: object) -> Module:
        m, stage, control, marks, rows = Module(), Stage(), Stage(resets=True), self.i.marks, self._rows
        in_frame = Signal(3)  # bit k: the row k lines above the incoming one belongs to a frame
        is_even = Signal()  # the centre row has an even number
        with m.If(self.enable & marks.last):
            m.d.sync += [in_frame.eq(Cat(marks.more, in_frame)), is_even.eq(~(in_frame[1] & is_even))]
        m.d.comb += rows[0].eq(self.i.pixels)
        is_first = control.delay(marks.closes, 1, "closed")
        is_flat = control.delay(is_first | marks.last | (is_even & ~in_frame[0]), self.latency - 1, "is_flat")

        mirrored = [Mux(in_frame[2], rows[2], rows[0]), rows[1], Mux(in_frame[0], rows[0], rows[2])]
        column, results = stage.delay(mirrored, 1, ["above", "centre", "below"]), []
        for view, name in enumerate(("left", "right")):
            above, centre, below = (row.word_select(view, 8) for row in column)
            outer, centre = stage.delay([above + below, centre], 1, [f"{name}_outer", f"{name}_centre"])
            smooth = stage.delay((outer + (centre << 1))[:10], 1, f"{name}_smooth")
            gradient = stage.delay(smooth - stage.delay(smooth, 2, f"{name}_before"), 1, f"{name}_gradient")
            held = clamp_to(GRADIENTS, gradient)
            results.append(stage.delay(Mux(is_flat, FLAT, Cat(held[:-1], ~held[-1])), 1, name))
        m.d.comb += self.o.pixels.eq(Cat(results))
        m.d.comb += self.o.marks.eq(control.delay(marks.with_more(in_frame[0]), self.latency, "marks"))
        with m.If(self.enable):
            m.d.sync += [stage.statements, control.statements]
        return m
