"""A buffer of two beats, for a stream whose `ready` comes from far away."""

from amaranth.hdl import Module, Mux, ShapeLike, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out


class PingPong(wiring.Component):
    """Two registers that take beats in turn, with one clock of latency and one beat a clock.

    In a skid buffer, `o.ready` enables every bit of the payload. Here it reaches only three flip-flops, so it may come
    late in the clock. In return, `o.payload` comes through a multiplexer. `i.ready` and `o.valid` come from registers.
    """

    caption = "A FIFO of two beats"

    def __init__(self, payload: ShapeLike) -> None:
        super().__init__({"i": In(stream.Signature(payload)), "o": Out(stream.Signature(payload))})

    def elaborate(self, platform: object) -> Module:
        m, payload = Module(), Value.cast(self.i.payload)
        slots = [Signal(len(payload), name=f"slot{index}", reset_less=True) for index in range(2)]
        writing = Signal()  # the slot for the next beat that comes
        reading = Signal()  # the slot of the next beat that goes
        has_room = Signal(init=1)
        comes, free = self.i.valid & has_room, self.o.ready | ~self.o.valid
        offered = self.i.valid | ~has_room

        m.d.comb += [self.i.ready.eq(has_room), Value.cast(self.o.payload).eq(Mux(reading, slots[1], slots[0]))]
        m.d.sync += [
            has_room.eq(free | ~offered),
            self.o.valid.eq(offered | ~free),
            writing.eq(writing ^ comes),
            reading.eq(reading ^ (self.o.valid & self.o.ready)),
        ]
        for index, slot in enumerate(slots):
            with m.If(has_room & (writing == index)):
                m.d.sync += slot.eq(payload)
        return m
