"""Where a pixel stands among the tiles, along one side of the frame."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ninepix.golden.steps.clahe import WEIGHT_BITS, Axis

from ...parts.arithmetic.comparators import at_most
from ...parts.stage import Stage


class Places(wiring.Component):
    """It adds up the axis's pitch, so it needs no division.

    Ports
    -----
    enable
        The clock enable.
    moves, restarts
        The next cycle has the next place along the side; or with both, the first.
    tile, is_in_a_tile
        `LATENCY` cycles later: the tile that counts this place, unless it is left over.
    before, weight
        With those: the tile whose centre stands before this place, and how far it is to the next centre.
    """

    caption = "Follows a pixel's place among the tiles, along one side"
    LATENCY = 2

    def __init__(self, axis: Axis) -> None:
        self._axis, tile = axis, range(max(2, axis.tiles))
        inputs = {"enable": In(1), "moves": In(1), "restarts": In(1)}
        super().__init__(
            {**inputs, "tile": Out(tile), "is_in_a_tile": Out(1), "before": Out(tile), "weight": Out(WEIGHT_BITS)}
        )

    def elaborate(self, platform: object) -> Module:
        m, stage, axis = Module(), Stage(), self._axis
        place = Signal(range(axis.pixels * axis.pitch + 1), reset_less=True)
        halves = place[axis.fraction_bits - WEIGHT_BITS - 1 :]  # of a weight's last bit, to round with
        from_first_centre, tile = stage((halves + (1 - (1 << WEIGHT_BITS))).shift_right(1), place[axis.fraction_bits :])
        is_before = from_first_centre[-1]
        is_after = ~at_most(from_first_centre.shift_right(WEIGHT_BITS), axis.tiles - 2)
        before = Mux(is_before, 0, Mux(is_after, axis.tiles - 1, from_first_centre[WEIGHT_BITS:]))
        with m.If(self.enable):
            m.d.sync += [
                stage.statements,
                self.tile.eq(tile),
                self.is_in_a_tile.eq(at_most(tile, axis.tiles - 1)),
                self.before.eq(before),
                self.weight.eq(Mux(is_before | is_after, 0, from_first_centre)),
            ]
            with m.If(self.moves):
                m.d.sync += place.eq(Mux(self.restarts, 0, place + axis.pitch))
        return m
