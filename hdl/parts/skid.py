"""A register slice that cuts every combinational path of a stream."""

from amaranth.hdl import Module, Mux, ShapeLike, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out


class SkidBuffer(wiring.Component):
    """A register slice, with one clock of latency and one beat a clock.

    `i.ready`, `o.valid` and `o.payload` all come from registers.

    `ready_next` is what `i.ready` will be after this clock.
    """

    caption = "A skid buffer, which registers the data and the ready signal"
    LATENCY = 1

    def __init__(self, payload: ShapeLike) -> None:
        super().__init__(
            {"i": In(stream.Signature(payload)), "o": Out(stream.Signature(payload)), "ready_next": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        payload = Value.cast(self.i.payload)
        empty = Signal(init=1)
        spare = Signal(len(payload), reset_less=True)
        shown = Signal(len(payload), reset_less=True)
        free = self.o.ready | ~self.o.valid
        offered = self.i.valid | ~empty

        m.d.comb += [self.i.ready.eq(empty), self.ready_next.eq(free | ~offered), Value.cast(self.o.payload).eq(shown)]
        m.d.sync += [empty.eq(self.ready_next), self.o.valid.eq(offered | ~free)]
        # `empty` alone would do. But Yosys would then share this choice with the next, at one more cell for each bit.
        with m.If(empty & ~free):
            m.d.sync += spare.eq(payload)
        with m.If(free):
            m.d.sync += shown.eq(Mux(empty, payload, spare))
        return m
