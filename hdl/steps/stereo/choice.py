"""From each disparity's cost to the best disparity, with its fraction."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Mux, Signal, Value, signed, unsigned

from ...parts.arithmetic.adders import resize
from ...parts.arithmetic.comparators import exceeds
from ...parts.arithmetic.constants import times
from ...parts.arithmetic.products import product
from ...parts.stage import Stage, latency_of

_FRACTION_BITS = 4
_PER_CENT_BITS = 7


def _least(costs: Sequence[Value], stage: Stage, name: str) -> tuple[Value, Value]:
    """The least cost, and which it is. The last wins a tie. Each level of the tree compares, and then chooses."""
    entries = [[cost, Const(0, 0)] for cost in costs]
    while len(entries) > 1:
        odd = [[entries[-1][0], Cat(entries[-1][1], 0)]] if len(entries) % 2 else []
        pairs = [
            [exceeds(upper[0], lower[0]), lower, upper]
            for lower, upper in zip(entries[::2], entries[1::2], strict=False)
        ]
        pairs, odd = stage(pairs, odd, name=[f"{name}_pair", f"{name}_odd"])
        winners = [
            [Mux(is_lower, lower[0], upper[0]), Cat(Mux(is_lower, lower[1], upper[1]), ~is_lower)]
            for is_lower, lower, upper in pairs
        ]
        entries = stage([*winners, *odd], name=name)
    return entries[0][0], entries[0][1]


def _pick(values: Sequence[Value], index: Value, stage: Stage, name: str) -> Value:
    """values[index], from four at a time."""
    while len(values) > 1:
        groups = [[*values[start : start + 4], *[values[start]] * 3][:4] for start in range(0, len(values), 4)]
        picked = [Mux(index[1:2], Mux(index[0], d, c), Mux(index[0], b, a)) for a, b, c, d in groups]
        values, index = stage(picked, index[2:], name=[name, f"{name}_index"])
    return values[0]


def _is_unique(costs: Sequence[Value], is_near: Sequence[Value], least: Value, per_cent: Value, stage: Stage) -> Value:
    """A rival of cost c spoils the match if c ≤ least + least · U // 100, that is, if 100 (c − least) ≤ least · U."""

    def margin(own: Stage) -> Value:
        far = own([cost | near.replicate(len(cost)) for cost, near in zip(costs, is_near, strict=True)], name="far")
        rival, _ = _least(far, own, "rival")
        lead = own((rival - own.delay(least, own.latency, "least"))[: len(least)], name="lead")
        return times(lead, 100, own)

    def needed(own: Stage) -> Value:
        return product(least, resize(per_cent, unsigned(_PER_CENT_BITS)), own)

    has, needs = stage.parallel(margin, needed)
    return stage((has > needs) | (per_cent == 0), name="is_unique")


def _fraction(costs: Sequence[Value], least: Value, match: Value, stage: Stage) -> Value:
    """In sixteenths: where two lines of equal slope, through the match and its neighbours, cross.

    It is 8 · difference / rise by long division, a bit in every two clocks. A positive one is rounded up if the
    remainder is a sixteenth or more, as OpenCV's is.
    """
    before, after = stage.parallel(
        lambda own: _pick([costs[1], *costs[:-1]], match, own, "before"),
        lambda own: _pick([*costs[1:], costs[-2]], match, own, "after"),
    )
    bits, least = len(least), stage.delay(least, stage.latency, "least")
    slope, before, after, least = stage(before - after, before, after, least)
    is_negative = slope[-1]
    size = Mux(is_negative, ~slope[:-1], slope[:-1]) + is_negative
    remainder, highest, least, is_negative = stage(size[:bits], Mux(is_negative, after, before), least, is_negative)
    remainder, rise, is_negative, is_zero = stage(
        Cat(remainder, 0), (highest - least)[:bits], is_negative, remainder == 0
    )
    quotient: Value = Const(0, 0)
    for _ in range(_FRACTION_BITS):
        reduced, remainder, rise, quotient, is_negative, is_zero = stage(
            remainder - rise, remainder, rise, quotient, is_negative, is_zero
        )
        remainder, quotient = Cat(0, Mux(reduced[-1], remainder, reduced)[:bits]), Cat(~reduced[-1], quotient)
        remainder, rise, quotient, is_negative, is_zero = stage(remainder, rise, quotient, is_negative, is_zero)
    rounds_up, quotient, is_negative, is_zero = stage(
        Cat(Const(0, 3), remainder) >= rise, quotient, is_negative, is_zero
    )
    fraction = Mux(is_zero, 0, Mux(is_negative, -quotient, quotient + rounds_up))
    return stage(resize(fraction, signed(_FRACTION_BITS + 1)), name="fraction")


def choose(costs: Sequence[Value], uniqueness: Value, stage: Stage) -> tuple[Value, Value]:
    """The disparity in sixteenths, and whether it is unique. `uniqueness` holds still."""
    least, match = _least(costs, stage, "least")
    is_near = [match.matches(*{max(each - 1, 0), each, min(each + 1, len(costs) - 1)}) for each in range(len(costs))]
    least, match, is_near = stage(least, match, is_near)
    costs = stage.delay(list(costs), stage.latency, "cost")
    is_unique, fraction, match = stage.parallel(
        lambda own: _is_unique(costs, is_near, least, uniqueness, own),
        lambda own: _fraction(costs, least, match, own),
        lambda own: match,
    )
    disparity, is_unique = stage(
        (match.shift_left(_FRACTION_BITS) + fraction)[: len(match) + _FRACTION_BITS], is_unique
    )
    return disparity, is_unique


def clocks_to_choose(disparities: int) -> int:
    return latency_of(lambda stage: choose([Signal(11) for _ in range(disparities)], Signal(_PER_CENT_BITS), stage))
