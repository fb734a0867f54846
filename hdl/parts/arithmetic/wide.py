"""Sums that are too wide for a carry to cross in one clock. Each half has a clock, with a register between them."""

from amaranth.hdl import Cat, Mux, Signal, Value

from ..stage import Stage


class Total:
    """A running sum of so many `bits`. It gains `addend` in each clock, unless it `clears`.

    `value` is right `LATENCY` clocks after the last addend that is not 0. Its owner adds the `statements` to a module.
    """

    LATENCY = 2

    def __init__(self, addend: Value, bits: int, clears: Value, name: str) -> None:
        low_bits = max(len(addend), bits // 2)
        low = Signal(low_bits + 1, name=f"{name}_total_low", reset_less=True)  # with its carry on top
        high = Signal(max(0, bits - low_bits), name=f"{name}_total_high", reset_less=True)
        self.value = Cat(low[:-1], high)
        self.statements = [low.eq(Mux(clears, 0, low[:-1] + addend)), high.eq(Mux(clears, 0, high + low[-1]))]


def difference(first: Value, second: Value, stage: Stage) -> Value:
    """first − second, signed, two clocks after those unsigned values have come to rest."""
    half = len(second) // 2
    low = stage(first[:half] - second[:half])
    high = stage((Cat(0, first[half:]) - Cat(low[-1], second[half:]))[1:])  # the lowest bits bring the borrow in
    return Cat(low[:-1], high).as_signed()
