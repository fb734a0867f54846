"""Max-plus dilation and erosion by a constant element.

Taps of one weight share one adder, after their maximum; a weight of 0 needs none. Maxima down a column are shared
by the three windows that hold it, so the square takes four comparators, not eight.

Outside the image every bit of a sample is 0. That acts as minus infinity for weights up to 0. For a positive weight
it would not, so samples also carry a 1 that says they are inside.
"""

from dataclasses import replace
from functools import partial

from amaranth.hdl import Cat, Const, Mux, Value

from ninepix.golden.elements import Element

from ..kernel import Kernel, Window
from ..stage import Nest, Stage
from .select import clamp, largest

Rows = tuple[int, ...]
Plan = dict[int, dict[int, Rows]]  # for each weight: the rows to take from each column


def _plan(element: Element) -> Plan:
    """Group the taps by weight. A group may also take heavier taps, which cannot win there, to share more."""
    points = element.points

    def grouped(generous: bool) -> Plan:
        plan: Plan = {}
        for (_, dx), weight in points.items():
            heavier = {y: w for (y, x), w in points.items() if x == dx and w >= weight}
            plan.setdefault(weight, {})[dx + 1] = tuple(y + 1 for y, w in heavier.items() if generous or w == weight)
        return plan

    return min(grouped(False), grouped(True), key=lambda plan: sum(len(rows) for rows in _column_sets(plan)))


def _column_sets(plan: Plan) -> list[Rows]:
    return sorted({rows for columns in plan.values() for rows in columns.values()})


def _maximum(samples: list[Nest], stage: Stage) -> Nest:
    values, insides = zip(*samples, strict=True)
    return stage.parallel(partial(largest, values), lambda _: Cat(insides).any())


def _weighted(samples: list[Nest], weight: int, stage: Stage) -> Value:
    value, inside = _maximum(samples, stage)
    if weight == 0:
        return value
    limit = 1 << len(value)
    total = clamp(value + max(-limit, min(weight, limit)), len(value))
    return stage(Mux(inside, total, 0) if weight > 0 else total)


def _max_plus(element: Element) -> Kernel:
    """max over y of f(x + y) + b(y)"""
    plan = _plan(element)
    sets = _column_sets(plan)

    def column(column: Nest, stage: Stage) -> Nest:
        return stage.parallel(*(partial(_maximum, [column[row] for row in rows]) for rows in sets))

    def combine(window: Window, stage: Stage) -> Value:
        terms = (window.left, window.centre, window.right)
        groups = {weight: [terms[x][sets.index(rows)] for x, rows in plan[weight].items()] for weight in plan}
        return largest(stage.parallel(*(partial(_weighted, group, weight) for weight, group in groups.items())), stage)

    return Kernel(combine, column, sample=lambda pixel: [pixel, Const(1)], blank=True)


def dilation(element: Element) -> Kernel:
    return _max_plus(element.reflected())


def erosion(element: Element) -> Kernel:
    """Erosion is the complement of a dilation of the complement, and inverters are free."""
    kernel = _max_plus(element).of(lambda pixel: ~pixel)
    return replace(kernel, combine=lambda window, stage: ~kernel.combine(window, stage))
