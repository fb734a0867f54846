"""The schedule of a resize along one side: a table of moves, and the hardware that goes through it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ninepix.golden.steps.sizes import WEIGHT_BITS

from ...parts.ram.lines import LineRam

_ONE = 1 << WEIGHT_BITS


class Move(NamedTuple):
    """It may take an input, and may then give a blend of the two latest. `weight` is the older one's."""

    takes: bool
    gives: bool
    weight: int = 0


def moves(inputs: int, outputs: int, method: str) -> list[Move]:
    found: list[Move] = []
    taken = 0
    for output in range(outputs):
        centre = Fraction((2 * output + 1) * inputs, 2 * outputs)
        position = int(centre) * _ONE if method == "nearest" else round((centre - Fraction(1, 2)) * _ONE)
        position = min(max(position, 0), (inputs - 1) * _ONE)
        needed = -(-position // _ONE) + 1
        found += [Move(True, False)] * (needed - taken - 1) + [Move(needed > taken, True, -position % _ONE)]
        taken = needed
    return found + [Move(True, False)] * (inputs - taken)


class Schedule(wiring.Component):
    """Steps through the moves of one side, round and round. Of a table that repeats itself, it stores one period.

    Ports
    -----
    enable, advance
        The clock enable; and with it, go on to the next move.
    ready
        High from the second cycle after a reset.
    move, last
        The present move, and whether it ends the side.
    """

    caption = "A table of which inputs each output takes, along one side"

    def __init__(self, table: Sequence[Move], ram: type[LineRam]) -> None:
        self._count = count = len(table)
        period = next(each for each in range(1, count + 1) if not count % each and table[each:] == table[:-each])
        weights = [move.weight for move in table]
        self.spare_bits = min(
            ((weight & -weight).bit_length() - 1 for weight in weights if weight), default=WEIGHT_BITS
        )
        """The low bits that are 0 in every weight, and are left out."""
        self._layout = data.StructLayout({"takes": 1, "gives": 1, "weight": WEIGHT_BITS - self.spare_bits})
        stored = (move._replace(weight=move.weight >> self.spare_bits) for move in table[:period])
        self._period, self._rom = (
            period,
            ram.rom(self._layout.size, [self._layout.const(each._asdict()).as_bits() for each in stored]),
        )
        super().__init__(
            {"enable": In(1), "advance": In(1), "ready": Out(1), "move": Out(self._layout), "last": Out(1)}
        )

    def elaborate(self, platform: object) -> Module:
        m, period = Module(), self._period
        m.submodules.table = table = self._rom
        address = Signal(range(period))
        left = Signal(range(-1, max(2, self._count)), init=-1)  # counts the moves down to -1, a move ahead
        has_read = Signal()
        moves_on = self.enable & (self.advance | ~self.ready)
        m.d.comb += [table.read_address.eq(address), table.enable.eq(moves_on), self.move.eq(table.read_data)]
        with m.If(moves_on):
            m.d.sync += [
                address.eq(Mux(address == period - 1, 0, address + 1)),
                left.eq(Mux(left[-1], self._count - 2, left - 1)),
                has_read.eq(1),
                self.ready.eq(has_read),
                self.last.eq(left[-1]),
            ]
        return m
