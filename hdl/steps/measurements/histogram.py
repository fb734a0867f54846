"""A record for each level."""

from amaranth.hdl import Module, Signal

from ninepix.golden.steps.measurements import LEVELS

from ...engine.raster import Raster
from ...engine.sink import Sink
from ...engine.sizes import Sizes, require_one_lane
from ...parts.ram.lines import LineRam
from ..statistics.counts import Counts


class HistogramSink(Sink):
    """Counts a frame, and then gives a level a clock."""

    caption = "Gives a record for each level, after the frame"

    def __init__(self, takes: Raster, sizes: Sizes, ram: type[LineRam]) -> None:
        require_one_lane(takes.lanes)
        self._counts = Counts(1 << takes.bits, sizes.max_width * sizes.max_height, ram)
        super().__init__(takes, LEVELS)
        self.recovery = (1 << takes.bits) + self._counts.settling + Counts.LATENCY + 3

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.counts = counts = self._counts
        counting = Signal()
        closes = Signal()
        sweeping = Signal()
        skid = self.give(m, counts.comes, closes, {"value": counts.level, "count": counts.count})
        m.d.comb += [
            counts.enable.eq(skid.i.ready),
            self.i.ready.eq(skid.i.ready & counting),
            counts.adds.eq(self.i.valid & counting),
            counts.pixel.eq(self.i.payload.pixels),
            counts.ends.eq(counts.adds & self.i.payload.marks.end),
            counts.takes.eq(sweeping),
        ]
        with m.If(counts.enable):
            m.d.sync += [
                sweeping.eq(counts.is_ready | (sweeping & ~counts.is_at_top)),
                closes.eq(counts.comes & counts.level.all()),
                counting.eq(counts.is_cleared | closes | (counting & ~counts.ends)),
            ]
        return m
