"""The one-pass skeleton core, and the one-pass core that makes the shape again."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring

from ..engine.beats import SIZE_BITS, video_beat
from ..engine.core import SIZE_PORTS, Core, stream_ports
from ..engine.raster import Raster
from ..engine.sizes import Sizes
from ..engine.stream.framer import FAULTS, FRAMINGS, Framer
from ..engine.window.borders import choose
from ..parts.ram.families import ram_of
from ..parts.skid import SkidBuffer
from ..parts.stage import Stage
from ..steps.skeleton.discs import DiscFinder
from ..steps.skeleton.sweep import POINT_BEAT, DiscControl, Sweep, value_bits

_QUICK_ROW_BITS = 5
_POINTS = "x, y and radius of 16 bits each, x lowest; tlast marks a closing beat, whose x is 65535"


def _notes(element: str | Value, max_width: int, max_radius: int) -> dict[str, str]:
    return {"Element": str(element), "Width": f"from 1 to {max_width}", "Radius": f"up to {max_radius}"}


class Skeleton(Core):
    """One-bit pixels in, one a clock; the centre and radius of each maximal disc out.

    Points come in the raster order of their discs' last pixels. After a frame, input waits for two lines' time. A disc
    past `max_radius` raises the fault `too_large` and sets n in the closing beat: that frame's points are not valid.

    `element` is square, cross, hline or vline. `max_width` is the longest line and `max_radius` the largest disc; they
    size the RAM. `family` is as for `Pipeline`.
    """

    caption = "Takes frames in, and gives their skeletons"

    def __init__(
        self, element: str | Value = "square", *, max_width: int = 1920, max_radius: int = 509, family: str = "generic"
    ) -> None:
        sizes = Sizes(max_width)
        self.max_width, self._framer = sizes.max_width, Framer(1, sizes)
        self._finder = DiscFinder(Raster(1), element, self.max_width, max_radius, ram_of(family))
        faults = data.StructLayout({**FAULTS.members, **self._finder.fault.shape().members})
        super().__init__(stream_ports(video_beat(1, 1), POINT_BEAT) | SIZE_PORTS, faults)
        self.notes |= _notes(element, max_width, max_radius)
        self.notes |= {"Input": "1 bit a pixel, 1 a beat", "Output": _POINTS, "Latency": "2 lines after a disc's end"}
        self.notes["Framing"] = FRAMINGS["count"]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.framer = framer = self._framer
        m.submodules.skeleton = finder = self._finder
        wiring.connect(m, wiring.flipped(self.i), framer.i)
        wiring.connect(m, framer.o, finder.i)
        m.d.comb += [
            framer.width.eq(self.width),
            framer.height.eq(self.height),
            self.o.valid.eq(finder.o.valid),
            self.o.payload.eq(finder.o.payload.as_value()),
            finder.o.ready.eq(self.o.ready),
            self.fault.eq(Cat(framer.fault, finder.fault)),
        ]
        return m


class Reconstruction(Core):
    """Points in; the union of their discs out, one pixel a clock.

    The size is read with a frame's first beat. Points must come in the raster order of their discs' first pixels, no
    two alike, and the discs must lie within the frame, but for its bottom edge. Else the fault `bad_point` or
    `too_large` is raised, by the time of the frame's last pixel: that frame is not valid.

    `element` is square, cross, hline or vline. `max_width` is the longest line and `max_radius` the largest disc; they
    size the RAM. `family` is as for `Pipeline`.
    """

    caption = "Paints a shape from the discs of its skeleton"

    def __init__(
        self, element: str | Value = "square", *, max_width: int = 1920, max_radius: int = 509, family: str = "generic"
    ) -> None:
        faults = data.StructLayout({"bad_point": 1, "too_large": 1, "bad_size": 1})
        sizes, bits = Sizes(max_width), value_bits(max_radius)
        self._disc, self._bits, self._max_radius = DiscControl.of(element), bits, int(max_radius)
        self.max_width, self._framer = sizes.max_width, Framer(1, sizes)
        self._sweep = Sweep(self._disc, bits, self.max_width, False, ram_of(family))
        super().__init__(stream_ports(POINT_BEAT, video_beat(1, 1)) | SIZE_PORTS, faults)
        self.notes |= _notes(element, max_width, max_radius)
        self.notes |= {"Input": _POINTS, "Output": "1 bit a pixel, 1 a beat", "Latency": "no lines"}

    def elaborate(self, platform: object) -> Module:
        m, disc = Module(), self._disc
        m.submodules.framer = framer = self._framer
        m.submodules.sweep = sweep = self._sweep
        m.submodules.skid = skid = SkidBuffer(self.o.payload.shape())
        wiring.connect(m, framer.o, sweep.i)
        wiring.connect(m, skid.o, wiring.flipped(self.o))
        m.d.comb += [framer.width.eq(self.width), framer.height.eq(self.height)]

        # The point in hand, as the first pixel of its disc. One that lies outside the frame never comes due.
        busy = Signal()
        full = Signal()
        refused = Signal()
        hand = Stage("hand")
        given = self.i.payload.point
        x = given.x - choose(disc.runs, given.n, 0)
        y = given.y - choose(disc.tall, given.n, 0)
        is_possible = ~self.i.payload.last & ~x[len(sweep.x) :].any() & ~y[-1]
        y = y[:SIZE_BITS]
        closes, possible, held_x, held_y, seed = hand(
            self.i.payload.last, is_possible, x[: len(sweep.x)], y, (given.n + 1)[: self._bits]
        )

        # `due` decides whether the next point is taken, so it must be quick. The rows' high bits are compared a clock
        # ahead, and the sweep waits one clock whenever its own change.
        low, high = slice(_QUICK_ROW_BITS), slice(_QUICK_ROW_BITS, None)
        near = Signal(reset_less=True)
        waits = Signal()
        m.d.sync += [
            near.eq(
                Mux(self.i.ready, is_possible & (y[high] == sweep.y[high]), possible & (held_y[high] == sweep.y[high]))
            ),
            waits.eq(sweep.enable & sweep.line_ends & sweep.y[low].all()),
        ]
        due = near & sweep.real & (held_x == sweep.x) & (held_y[low] == sweep.y[low])
        stray = full & ~closes & (sweep.ended | refused)
        m.d.comb += [
            self.i.ready.eq(Mux(busy, ~full | stray | (sweep.enable & due), framer.i.ready)),
            framer.i.valid.eq(busy | self.i.valid),  # the framer makes the positions, from beats that hold nothing
            framer.i.payload.first.eq(~busy),
            sweep.advance.eq(skid.i.ready & ~waits & (~busy | (full & (closes | ~sweep.ended)))),
            sweep.seed.eq(Mux(due, seed, 0)),
            self.fault.bad_size.eq(framer.fault.bad_size),
        ]
        with m.If(self.i.ready):
            m.d.sync += hand.statements
        m.d.sync += [
            full.eq((self.i.ready & self.i.valid) | (~self.i.ready & full)),
            busy.eq(busy | (framer.i.ready & self.i.valid)),
        ]
        with m.If(framer.fault.bad_size):
            m.d.sync += refused.eq(1)

        # A value is 1 + the radius of a disc that could start on the pixel. Above 1 at a side, the disc sticks out.
        stage = Stage("marks", resets=True)
        marks = sweep.i.payload.marks
        real, last, done = stage.delay([sweep.real, marks.last, sweep.ended], sweep.latency)
        value = sweep.column[2]
        first = Signal(init=1)
        goes_on = real & value[1:].any()
        went_on, inner = stage(goes_on, real & ~last)
        sticks_out = (disc.runs & real & last & (goes_on | went_on)) | (disc.cross & goes_on & (last | ~inner))
        with m.If(sweep.enable):
            m.d.sync += [*stage.statements, first.eq(first & ~real)]
        m.d.sync += [
            self.fault.bad_point.eq((stray & ~refused) | (sweep.enable & sticks_out)),
            self.fault.too_large.eq(self.i.valid & self.i.ready & ~self.i.payload.last & (given.n > self._max_radius)),
        ]
        m.d.comb += [
            skid.i.valid.eq(sweep.enable & real),
            skid.i.payload.eq(Cat(value.any(), first, last)),
            sweep.finish.eq(full & closes & (done | refused)),
        ]
        with m.If(sweep.finish):
            m.d.sync += [busy.eq(0), full.eq(0), refused.eq(0), first.eq(1)]
            m.d.sync += stage.clearing()
        return m
