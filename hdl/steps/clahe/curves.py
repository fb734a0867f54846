"""From a tile's histogram to its table, at a level a clock."""

from amaranth.hdl import Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ninepix.golden.steps.clahe import DEPTH, LEVELS, Tiling

from ...parts.arithmetic.comparators import at_most
from ...parts.arithmetic.constants import weighted_sums
from ...parts.stage import Stage, latency_of

_SUMMING = 4  # cycles from a count to the running sum


class Curves(wiring.Component):
    """Clips each count, adds its share of the tile's excess, and scales the running sum to a level.

    Ports
    -----
    enable
        The clock enable.
    count_valid, count
        A tile's counts, from level 0 up, in cycles that follow each other.
    starts, excess
        With a tile's first count: how many of its pixels were beyond the clip.
    entry_valid, entry
        The table's entries, `latency` cycles later.
    """

    caption = "Makes a tile's table from its histogram"

    def __init__(self, tiling: Tiling) -> None:
        self._tiling, count = tiling, range(tiling.area + 1)
        self.latency = _SUMMING + latency_of(lambda stage: self._scaled(Signal(count), stage))
        inputs = {"enable": In(1), "count_valid": In(1), "count": In(count), "starts": In(1), "excess": In(count)}
        super().__init__({**inputs, "entry_valid": Out(1), "entry": Out(DEPTH)})

    def _scaled(self, pixels: Value, stage: Stage) -> Value:
        factor, shift = self._tiling.gain
        return weighted_sums([pixels], [[factor]], [0], shift, stage)[0]

    def elaborate(self, platform: object) -> Module:
        m, stage, control, clip = Module(), Stage(), Stage(resets=True), self._tiling.clip
        excess = Signal(max(DEPTH, len(self.excess)), reset_less=True)
        count, fits, starts = stage(self.count, at_most(self.count, clip), self.starts)
        gets_one_more = self._spread(m, excess[:DEPTH], starts)
        count, share, starts = stage(Mux(fits, count, clip)[: clip.bit_length()], excess[DEPTH:], starts)
        count, starts = stage(count + share + gets_one_more, starts)
        so_far = Signal.like(self.count, reset_less=True)
        m.d.comb += [
            self.entry.eq(self._scaled(so_far, stage)),
            self.entry_valid.eq(control.delay(self.count_valid, self.latency, "valid")),
        ]
        with m.If(self.enable):
            m.d.sync += [stage.statements, control.statements, so_far.eq(Mux(starts, count, so_far + count))]
            with m.If(self.starts):
                m.d.sync += excess.eq(self.excess)
        return m

    def _spread(self, m: Module, remainder: Value, starts: Value) -> Value:
        """High, a cycle later, for each level that gets one more count. The first of a tile's levels `starts`.

        OpenCV gives one more to every (256 // remainder)th level, until the remainder is used up. For a remainder of
        100, those are the levels 0, 2, … 198. `countdown` finds that spacing by repeated subtraction. It is reloaded
        with 256 − 2 · remainder, so that its sign marks the next such level.
        """
        stage = Stage()
        step, reload = stage(remainder, LEVELS - 2 * remainder)
        countdown = Signal(signed(DEPTH + 2), reset_less=True)
        still_to_give = Signal(signed(DEPTH + 1), reset_less=True)  # counts the levels down to −1
        gets_one = countdown[-1] & ~still_to_give[-1]
        with m.If(self.enable):
            m.d.sync += [
                stage.statements,
                countdown.eq(Mux(starts, -1, Mux(countdown[-1], reload, countdown - step))),
                still_to_give.eq(Mux(starts, remainder - 1, still_to_give - gets_one)),
            ]
        return gets_one
