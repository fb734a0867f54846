"""A pipeline inside an Amaranth design: a test pattern goes in, and the edge pixels that come out are counted.

python examples/in_a_design.py
"""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out
from amaranth.sim import Simulator, SimulatorContext

from ninepix.hdl import Pipeline

WIDTH, HEIGHT = 24, 16


class EdgeCounter(wiring.Component):
    """`count` is that of the latest whole frame."""

    def __init__(self) -> None:
        super().__init__({"count": Out(16)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.edges = edges = Pipeline("sobel threshold:64", max_width=WIDTH)
        source, sink = edges.i, edges.o

        x, y = Signal(range(WIDTH)), Signal(range(HEIGHT))
        m.d.comb += [
            edges.width.eq(WIDTH),
            edges.height.eq(HEIGHT),
            source.valid.eq(1),
            source.payload.pixels[0].eq(Mux(x[3] ^ y[3], 200, 50)),  # a chessboard of 8×8 squares
            source.payload.first.eq((x == 0) & (y == 0)),
            source.payload.last.eq(x == WIDTH - 1),
            sink.ready.eq(1),
        ]
        with m.If(source.ready):
            m.d.sync += [x.eq(Mux(source.payload.last, 0, x + 1)), y.eq(y + source.payload.last)]

        so_far, is_edge = Signal.like(self.count), sink.payload.pixels[0].any()
        with m.If(sink.valid & sink.payload.first):
            m.d.sync += [self.count.eq(so_far), so_far.eq(is_edge)]
        with m.Elif(sink.valid):
            m.d.sync += so_far.eq(so_far + is_edge)
        return m


if __name__ == "__main__":
    design = EdgeCounter()

    async def bench(context: SimulatorContext) -> None:
        await context.tick().repeat(2 * WIDTH * HEIGHT)
        print(f"{context.get(design.count)} edge pixels")

    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
