"""White balance by the grey world."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value

from ninepix.golden.pixels import COLOURS
from ninepix.golden.steps.sensor import GAIN_BITS, GAIN_FRACTION_BITS

from ...engine.filters import lane_stages
from ...engine.raster import Raster
from ...engine.sizes import Sizes
from ...parts.arithmetic.adders import added
from ...parts.arithmetic.bits import fields
from ...parts.arithmetic.comparators import clamp
from ...parts.arithmetic.products import product
from ...parts.arithmetic.wide import Total, difference
from ...parts.stage import Stage, latency_of
from ..statistics.remembering import Remembering

_ONE = 1 << GAIN_FRACTION_BITS
_WHOLE_BITS = GAIN_BITS - GAIN_FRACTION_BITS
_ROUNDS = 1 + GAIN_BITS  # of the division. The first finds whether the gain is too large
_DIVISION_CYCLES = 1 + 3 * _ROUNDS + 1  # with loading and storing


def _scaled(value: Value, gain: Value, stage: Stage) -> Value:
    value, gain = stage(value, gain)
    halves = product(value, gain, stage)[GAIN_FRACTION_BITS - 1 :]
    level = stage((halves + 1)[1:])
    return stage(clamp(level, len(value)), name="result")


def _balanced(pixel: Value, gains: list[Value], stage: Stage) -> Value:
    """`gains` are those of red and blue."""
    red, green, blue = fields(pixel, len(pixel) // COLOURS)
    return Cat(
        stage.parallel(
            lambda own: _scaled(red, gains[0], own), lambda own: green, lambda own: _scaled(blue, gains[1], own)
        )
    )


class GreyWorld(Remembering):
    """It adds up each channel during a frame. After that, one long division gives red's gain, and another blue's."""

    caption = "Gives red and blue the gains that would have made the frame before grey"

    def __init__(self, takes: Raster, sizes: Sizes) -> None:
        super().__init__(takes, takes, "balance", "it changes nothing")
        self._sum_bits = takes.bits // COLOURS + (sizes.max_width * sizes.max_height).bit_length()
        self.latency = latency_of(lambda stage: _balanced(Signal(takes.bits), [Signal(GAIN_BITS)] * 2, stage))
        self._adding = 1 + (takes.lanes - 1).bit_length() + Total.LATENCY
        self.recovery = self._adding + 2 * _DIVISION_CYCLES + self.HANDOVER

    def elaborate(self, platform: object) -> Module:
        m, control = Module(), Stage(resets=True)
        is_pixel, ends = self._watch(m)
        clears = Signal()
        sums = [self._add_up(m, name, values, is_pixel, clears) for name, values in self._channels().items()]
        gains = self._divide(m, sums, control.delay(ends, self._adding, "ended"), clears)

        (stages,) = lane_stages(1, self.takes.lanes)
        m.d.comb += [
            self.o.pixels.eq(
                Cat(_balanced(pixel, gains, own) for pixel, own in zip(self.i.pixels, stages, strict=True))
            ),
            self.o.marks.eq(control.delay(self.i.marks.as_value(), self.latency, "marks")),
        ]
        m.d.sync += self.recovered.eq(self.enable & clears)
        with m.If(self.enable):
            m.d.sync += [control.statements, [stage.statements for stage in stages]]
        return m

    def _channels(self) -> dict[str, list[Value]]:
        return dict(zip(("red", "green", "blue"), self.channel_values(COLOURS), strict=True))

    def _add_up(self, m: Module, name: str, values: list[Value], is_pixel: Value, clears: Value) -> Value:
        """One channel's `values` in all lanes."""
        stage = Stage(name, resets=True)  # or what it held before a reset would be added to the first frame
        used = [Mux(is_pixel & ~self.i.marks.is_unused(lane), value, 0) for lane, value in enumerate(values)]
        in_beat = added(stage(used, name="value"), stage)
        total = Total(in_beat, self._sum_bits, clears, name)
        with m.If(self.enable):
            m.d.sync += [stage.statements, total.statements]
        return total.value

    def _divide(self, m: Module, sums: list[Value], starts: Value, clears: Signal) -> list[Value]:
        """Returns the gains of red and blue. It `clears` the sums when it is done with them, and after a reset.

        It is a restoring division, which takes three cycles for a bit: two for the halves of its wide subtraction, and
        one to keep the difference or not.
        """
        red, green, blue = sums
        gains = [Signal(GAIN_BITS, init=_ONE, name=f"{name}_gain") for name in ("red", "blue")]
        is_blue = Signal()
        divisor = Signal(len(green) + _WHOLE_BITS, reset_less=True)
        remainder = Signal(len(divisor) + 1, reset_less=True)
        quotient = Signal(_ROUNDS + 1, reset_less=True)  # behind a 1, which reaches the top with the last round
        stage = Stage()
        reduced = difference(remainder, divisor, stage)
        is_zero = stage.delay([each == 0 for each in fields(divisor, 16)], 1, "is_zero")
        with m.If(self.enable):
            m.d.sync += stage.statements
            with m.FSM(name="divider"):
                with m.State("clearing"):
                    m.d.comb += clears.eq(1)
                    m.next = "adding"
                with m.State("adding"):
                    with m.If(starts):
                        m.next = "loading"
                with m.State("loading"):
                    m.d.sync += [
                        remainder.eq(green),
                        divisor.eq(Mux(is_blue, blue, red) << _WHOLE_BITS),
                        quotient.eq(1),
                    ]
                    m.next = "subtracting"
                with m.State("subtracting"):
                    m.next = "borrowing"
                with m.State("borrowing"):
                    m.next = "choosing"
                with m.State("choosing"):
                    fits = ~reduced[-1]
                    m.d.sync += [remainder.eq(Mux(fits, reduced, remainder) << 1), quotient.eq(Cat(fits, quotient))]
                    m.next = "subtracting"
                    with m.If(quotient[-2]):
                        m.next = "storing"
                with m.State("storing"):
                    gain = Mux(Cat(is_zero).all(), _ONE, clamp(quotient[:-1], GAIN_BITS))
                    m.d.sync += is_blue.eq(~is_blue)
                    with m.If(is_blue):
                        m.d.sync += gains[1].eq(gain)
                        m.next = "clearing"
                    with m.Else():
                        m.d.sync += gains[0].eq(gain)
                        m.next = "loading"
        return list(gains)
