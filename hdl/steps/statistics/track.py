"""A box around the largest blob of the frame before."""

from collections.abc import Callable

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import data

from ...engine.raster import Raster
from ...engine.sizes import Sizes, require_one_lane
from ...parts.arithmetic.bits import fields
from ...parts.arithmetic.comparators import exceeds
from ...parts.ram.lines import LineRam
from ...parts.stage import Stage
from ..blobs.finder import BlobFinder
from .remembering import Remembering


class Tracker(Remembering):
    """A pixel's lowest `depth` bits are the picture to search. `paint(on_the_box, its other bits)` gives the result."""

    caption = "Draws the box of the largest blob of the frame before"
    latency = 3

    def __init__(
        self, takes: Raster, depth: int, paint: Callable[[Value, Value], Value], sizes: Sizes, ram: type[LineRam]
    ) -> None:
        require_one_lane(takes.lanes)
        super().__init__(takes, takes.with_bits(3 * depth), "track", "there is no box")
        self._depth, self._paint, self._finder = depth, paint, BlobFinder(sizes, False, ram)
        self.recovery = sizes.max_width + BlobFinder.LATENCY + 6

    def _largest(self, m: Module) -> tuple[Value, data.View]:
        """Whether the last whole frame had a blob, and the largest."""
        blob, finder, control = self._finder.blob, self._finder, Stage(resets=True)
        row, column = blob.top.shape(), blob.left.shape()
        layout = data.StructLayout(
            {"top": row, "bottom": row, "left": column, "right": column, "area": blob.area.shape()}
        )
        latest = Signal(layout, reset_less=True)
        best = Signal(layout)
        shown = Signal(layout, reset_less=True)
        has_box = Signal()

        def beats(other: data.View) -> Value:
            """A clock later. Two blobs cannot share all three of these sides, so they settle every tie."""
            same_bytes = Cat(piece == 0 for piece in fields(blob.area ^ other.area, 8))  # quicker than one long test
            parts = [exceeds(blob.area, other.area), same_bytes]
            parts += [exceeds(other.top, blob.top), blob.top == other.top]
            parts += [exceeds(Cat(other.right, other.left), Cat(blob.right, blob.left))]
            is_larger, same_bytes, is_higher, is_as_high, is_further_left = control.delay(parts, 1, "verdict")
            return is_larger | (same_bytes.all() & (is_higher | (is_as_high & is_further_left)))

        # So a blob is also compared with the one before it, which may be the best by then.
        has_won = Signal()
        found, closes = control.delay([finder.finds, finder.closes], 1, "found")
        wins = found & Mux(has_won, beats(latest), beats(best))
        was_reset = Signal(init=1)
        m.d.sync += [
            latest.eq(Cat(blob.top, (finder.row_below - 1)[: row.width], blob.left, blob.right, blob.area)),
            has_won.eq(wins),
            was_reset.eq(0),
            self.recovered.eq(closes | was_reset),
            control.statements,
        ]
        with m.If(wins):
            m.d.sync += best.eq(latest)
        with m.If(closes):
            m.d.sync += [shown.eq(best), has_box.eq(best.area.any()), best.area.eq(0)]
        return has_box, shown

    def elaborate(self, platform: object) -> Module:
        m, stage, control, marks = Module(), Stage(), Stage(resets=True), self.i.marks
        m.submodules.finder = finder = self._finder
        is_pixel, ends = self._watch(m)
        beat = Cat(self.i.pixels[0][: self._depth].any(), marks.last, ends)
        m.d.sync += [finder.i.valid.eq(self.enable & is_pixel), finder.i.payload.eq(beat)]

        has_box, box = self._largest(m)
        x = Signal.like(box.left, name="x")
        y = Signal.like(box.top, name="y")
        within = [has_box, x >= box.left, x <= box.right, y >= box.top, y <= box.bottom]
        on_a_side = [x == box.left, x == box.right, y == box.top, y == box.bottom]
        within, on_a_side, picture = stage(within, on_a_side, self.i.pixels[0][self._depth :], name="place")
        on_the_box, picture = stage(Cat(within).all() & Cat(on_a_side).any(), picture)
        m.d.comb += self.o.pixels.eq(stage(self._paint(on_the_box, picture), name="result"))
        m.d.comb += self.o.marks.eq(control.delay(marks.as_value(), self.latency, "marks"))
        with m.If(self.enable):
            m.d.sync += [stage.statements, control.statements, x.eq(Mux(marks.closes, 0, x + 1))]
            m.d.sync += y.eq(Mux(self._in_frame, y + marks.last, 0))
        return m
