"""Linear interpolation, with one product for each pair of values."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Value

from ..stage import Stage
from .products import product


def between(pairs: Sequence[Sequence[Value]], part: Value, stage: Stage, low_bits: int = 0) -> list[Value]:
    """For each pair: the first, plus the fraction `part` of the way to the second.

    The results keep as many bits of fraction as `part` has, to which `low_bits` are added.
    """
    if not len(part):
        return [first for first, _ in pairs]
    firsts, rises, part = stage([first for first, _ in pairs], [second - first for first, second in pairs], part)
    *gains, firsts = stage.parallel(
        *(lambda own, rise=rise: product(rise, part, own) for rise in rises), lambda own: firsts
    )
    scaled = (Cat(Const(low_bits, len(part)), first) for first in firsts)
    return stage([(first + gain)[: len(first)] for first, gain in zip(scaled, gains, strict=True)], name="mixed")


def bilinear(corners: Sequence[Value], across: Value, down: Value, stage: Stage) -> Value:
    """`corners` are the upper two and then the lower two. `across` and `down` are fractions of as many bits each.

    A half is added in the first pass, to round the result.
    """
    half = 1 << len(across) - 1
    rows, down = stage.parallel(lambda own: between([corners[:2], corners[2:]], across, own, half), lambda own: down)
    return between([rows], down, stage)[0][2 * len(across) :]
