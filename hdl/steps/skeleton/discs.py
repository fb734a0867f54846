"""The skeleton in one pass."""

from functools import partial

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring

from ninepix.golden.steps.skeleton import DISCS

from ...engine.beats import SIZE_BITS
from ...engine.raster import Raster
from ...engine.sink import Sink
from ...engine.sizes import require_one_lane
from ...engine.window.borders import choose
from ...parts.arithmetic.comparators import exceeds, larger, largest
from ...parts.ram.lines import LineRam
from ...parts.skid import SkidBuffer
from ...parts.stage import Stage
from .sweep import CLOSING, DiscControl, Sweep, value_bits


class DiscFinder(Sink):
    """Finds the centre and radius of each maximal disc, in the raster order of the discs' last pixels.

    A disc past `max_radius` raises the fault `too_large` and sets the radius in the closing beat.
    """

    caption = "Finds the centre and the radius of each maximal disc"
    recovery_lines = 2

    def __init__(
        self, takes: Raster, element: str | Value, max_width: int, max_radius: int, ram: type[LineRam]
    ) -> None:
        require_one_lane(takes.lanes)
        self._disc, self._bits, self._max_radius = DiscControl.of(element), value_bits(max_radius), int(max_radius)
        self._sweep = Sweep(self._disc, self._bits, max_width, True, ram)
        self.blanking, self.recovery = self._sweep.latency, 5 * self._sweep.latency
        super().__init__(takes, DISCS, data.StructLayout({"too_large": 1}))
        self.notes["Radius"] = f"up to {max_radius}. A larger disc is a fault, and sets the closing beat's radius to 1."

    def elaborate(self, platform: object) -> Module:
        m, disc, bits = Module(), self._disc, self._bits
        m.submodules.sweep = sweep = self._sweep
        m.submodules.skid = skid = SkidBuffer(self.o.payload.shape())
        wiring.connect(m, skid.o, wiring.flipped(self.o))
        m.d.comb += [
            sweep.i.valid.eq(self.i.valid),
            sweep.i.payload.marks.eq(self.i.payload.marks),
            self.i.ready.eq(sweep.i.ready),
        ]

        # A value is 1 + the radius of the largest disc that ends on the pixel. At the sides that is a single pixel.
        on_object = sweep.real & self.i.payload.pixels[0].any()
        starts = Signal(2, init=0b01)  # bit k: this is column k
        at_side = (disc.runs & starts.any()) | (disc.cross & (starts[0] | sweep.line_ends))
        stage = Stage("peak", resets=True)
        on_object, may_grow = stage.delay([on_object, on_object & ~at_side], 1, ["on_object", "may_grow"])
        m.d.comb += sweep.seed.eq(Cat(on_object, may_grow.replicate(bits - 1)))

        # A disc is maximal when no larger one ends within the element that starts at its own last pixel.
        column = list(sweep.column)
        full, (top, middle, bottom) = stage.parallel(partial(largest, column), lambda _: column)
        side = choose(disc.square, full, choose(disc.cross, middle, choose(disc.tall, Const(0, bits), bottom)))
        centre, own = stage.delay([choose(disc.tall, full, bottom), choose(disc.tall, top, bottom)], 1)
        own = choose(disc.runs, stage.delay(own, 1), own)
        sides, centre, own = stage(larger(stage.delay(side, 2), side), centre, own)
        rival, own = stage(larger(sides, centre), own)
        kept, n = stage(own.any() & ~exceeds(rival, own), (own - 1)[:bits])

        # Where that last pixel is. Its column trails the window's centre by one if the disc runs.
        delay = sweep.latency + stage.latency + 1
        marks = stage.delay([1, sweep.line_ends, sweep.flushing], delay)
        begun, line_ended, below_frame = choose(disc.runs, stage.delay(marks, 1), marks)
        x = Signal.like(sweep.x)
        y = Signal(SIZE_BITS)
        lines_below = Signal(2)
        overflows = Signal()
        too_large = Signal()
        first = Signal(init=1)
        closing = Signal()
        point = stage(x - choose(disc.runs, n, 0), y - choose(disc.tall, n + 2, 0), n)
        found = stage.delay(kept & begun, 1)
        with m.If(sweep.enable):
            m.d.sync += [*stage.statements, starts.eq(Cat(sweep.line_ends, starts))]
            m.d.sync += [x.eq(Mux(line_ended, 0, x + begun)), y.eq(y + line_ended)]
            with m.If(line_ended & below_frame):
                m.d.sync += lines_below.eq(Cat(1, lines_below))
            m.d.sync += closing.eq(choose(disc.tall, lines_below[1], below_frame))

        out = skid.i.payload
        m.d.comb += [
            sweep.advance.eq(skid.i.ready),
            sweep.finish.eq(skid.i.ready & closing),
            skid.i.valid.eq((found & (sweep.i.valid | ~sweep.real)) | closing),
            out.record.x.eq(Mux(closing, CLOSING, point[0][: len(x)])),
            out.record.y.eq(Mux(closing, 0, point[1])),
            out.record.radius.eq(Mux(closing, too_large, point[2])),
            out.first.eq(first),
            out.last.eq(closing),
            self.fault.too_large.eq(overflows),
        ]
        m.d.sync += overflows.eq(sweep.enable & (sweep.column[2] > self._max_radius + 1))
        with m.If(overflows):
            m.d.sync += too_large.eq(1)
        with m.If(skid.i.valid & skid.i.ready):
            m.d.sync += first.eq(closing)
        with m.If(sweep.finish):
            m.d.sync += [register.eq(register.init) for register in (x, y, lines_below, too_large, closing, starts)]
            m.d.sync += stage.clearing()
        return m
