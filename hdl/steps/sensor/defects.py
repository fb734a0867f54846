"""Holding a pixel within the range of its eight neighbours of the same colour."""

from collections.abc import Sequence
from typing import Any

from amaranth.hdl import Mux, Value

from ninepix.golden.steps.grey_and_bayer import MIRROR

from ...engine.window.kernel import Kernel
from ...engine.window.window import Window
from ...parts.arithmetic.comparators import exceeds, larger, smaller
from ...parts.stage import Complemented, Stage


def _extremes(column: Sequence[Value], stage: Stage) -> list[Any]:
    """Of rows 0, 2 and 4: the least and the greatest of all three; those of the outer two; and the middle one."""
    above, middle, below = column[::2]
    swaps = exceeds(above, below)
    low, high, middle = stage(Mux(swaps, below, above), Mux(swaps, above, below), Complemented(middle))
    whole, outer, middle = stage([smaller(low, middle), larger(high, middle)], [low, high], middle)
    return [whole, outer, middle]


def _mend(window: Window[Any], stage: Stage, margin: Value) -> Value:
    (left, _, _), _, (_, outer, centre), _, (right, _, _) = window.columns
    low, high, outer, centre, margin = stage(
        smaller(left[0], right[0]), larger(left[1], right[1]), outer, centre, margin
    )
    low, high, centre, margin = stage(smaller(low, outer[0]), larger(high, outer[1]), centre, margin)
    raised, lowered, low, high, centre = stage(centre + margin, centre - margin, low, high, centre)
    is_dead, is_hot, low, high, centre = stage(raised < low, lowered > high, low, high, centre)
    return stage(Mux(is_dead, low, Mux(is_hot, high, centre)))


DEFECTS = Kernel(_mend, _extremes, outside=MIRROR, size=5, reads=("margin",))
