"""Keeping a source's rhythm through its vertical blanking, where it may give no sign of its lines."""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..counters import counted_down

SHORTFALL = 4
"""A `period` is the clocks from one line to the next, less this.

Each of its users spends those on its own registers.
"""


class LineClock(wiring.Component):
    """Finds a frame's shortest time from one line's start to the next, and says when a further line is due.

    The shortest, as a late or a lost line must not slow the flush down until it runs into the next frame.

    Ports
    -----
    starts, opens, measures
        A line starts in the next clock; it is its frame's first; it is a real one that follows another.
    period
        That time, less SHORTFALL. It wraps at `bits` bits.
    due
        High from one period after the latest `starts`. A frame of one line has no period, and need not wait.
    """

    caption = "Measures the time from line to line, and keeps that rhythm after a frame"

    def __init__(self, bits: int) -> None:
        super().__init__({"starts": In(1), "opens": In(1), "measures": In(1), "period": Out(bits), "due": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        since = Signal.like(self.period, reset_less=True)
        started = Signal()
        has_period = Signal()
        elapsed = Signal()
        is_shortest = Signal()
        m.d.comb += self.due.eq(elapsed | ~has_period)
        m.d.sync += [
            started.eq(self.starts),
            has_period.eq(self.measures | (has_period & ~self.opens)),
            is_shortest.eq(self.measures & ~(has_period & elapsed)),
            since.eq(Mux(started, -1, since + 1)),
            elapsed.eq(~self.starts & ~started & (elapsed | (since == self.period))),
        ]
        with m.If(is_shortest):
            # `since` now reads the time less 2. A match must come 2 clocks sooner still, to be `due` in time.
            m.d.sync += self.period.eq(since + 2 - SHORTFALL)
        return m


class PulseDelay(wiring.Component):
    """Gives a pulse at `o` exactly `lines` periods after one at `i`. It holds one pulse at a time."""

    caption = "Delays a pulse by a number of clocks"

    def __init__(self, bits: int, lines: int) -> None:
        self._lines = lines
        super().__init__({"i": In(1), "period": In(bits), "o": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        remaining = Signal(len(self.period) + 1, reset_less=True)  # counts down to −1
        running = Signal()
        expired = Signal(2)  # one clock ago, and two; with the load and the step to −1, that makes up the SHORTFALL
        laps = Signal(range(self._lines))
        lap_ends, is_last_lap = expired[1], laps == self._lines - 1
        m.d.comb += self.o.eq(lap_ends & is_last_lap)
        m.d.sync += [
            remaining.eq(counted_down(remaining, running, self.period)),
            running.eq(Mux(running, ~remaining[-1], self.i | (lap_ends & ~is_last_lap))),
            expired.eq(Cat(running & remaining[-1], expired[0])),
        ]
        with m.If(lap_ends):
            m.d.sync += laps.eq(Mux(is_last_lap, 0, laps + 1))
        return m
