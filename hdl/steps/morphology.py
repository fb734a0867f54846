"""Max-plus dilation and erosion by a constant element.

Taps of one weight share one adder, after their maximum; a weight of 0 needs none. Maxima down
a column are shared by all the windows that hold it, so 3×3 takes four comparators, not eight.

Outside the image every bit of a sample is 0. That acts as minus infinity for weights up to 0. For a positive weight
it would not, so samples also carry a 1 that says they are inside.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from amaranth.hdl import Cat, Const, Mux, Value

from ninepix.golden.steps.elements import Element
from ninepix.golden.steps.morphology import CHAINS, DIFFERENCES, Morphology
from ninepix.golden.windows import offsets

from ..engine.lowering import Context, Hardware, lower
from ..engine.window.combinators import beside, centre_beside
from ..engine.window.kernel import Kernel, PointKernel
from ..engine.window.window import Window
from ..parts.arithmetic.comparators import clamp, largest
from ..parts.stage import Stage, Values

_LONGEST_STRIDE = 8
_TALL = 7  # rows

Points = dict[tuple[int, int], int]  # the weight at each (dy, dx)
Rows = tuple[int, ...]  # each as dy
Plan = dict[int, dict[int, Rows]]  # for each weight: the rows to take from the column at each dx


def _plan(points: Points) -> Plan:
    """Group the taps by weight. A group may also take heavier taps, which cannot win there, to share more."""

    def grouped(generous: bool) -> Plan:
        plan: Plan = {}
        for (_, dx), weight in points.items():
            heavier = {y: w for (y, x), w in points.items() if x == dx and w >= weight}
            plan.setdefault(weight, {})[dx] = tuple(y for y, w in heavier.items() if generous or w == weight)
        return plan

    return min(grouped(False), grouped(True), key=lambda plan: sum(len(rows) for rows in _column_sets(plan)))


def _column_sets(plan: Plan) -> list[Rows]:
    return sorted({rows for columns in plan.values() for rows in columns.values()})


def _maximum(samples: list[Values], stage: Stage) -> list[Value]:
    values, insides = zip(*samples, strict=True)
    return stage.parallel(partial(largest, values), lambda _: Cat(insides).any())


def _weighted(samples: list[Values], weight: int, stage: Stage) -> Value:
    value, inside = _maximum(samples, stage)
    if weight == 0:
        return value
    limit = 1 << len(value)
    total = clamp(value + max(-limit, min(weight, limit)), len(value))
    return stage(Mux(inside, total, 0) if weight > 0 else total)


def _max_plus(points: Points) -> Kernel:
    """max over y of f(x + y) + b(y), on the smallest window that holds the points."""
    above, aside = (max(map(abs, along)) for along in zip(*points, strict=True))
    plan = _plan(dict(sorted(points.items())))
    sets = _column_sets(plan)

    def column(column: Sequence[Values], stage: Stage) -> Values:
        return stage.parallel(*(partial(_maximum, [column[above + dy] for dy in rows]) for rows in sets))

    def combine(window: Window[Sequence[Values]], stage: Stage) -> Value:
        terms = window.columns
        groups = {weight: [terms[aside + dx][sets.index(rows)] for dx, rows in plan[weight].items()] for weight in plan}
        return largest(stage.parallel(*(partial(_weighted, group, weight) for weight, group in groups.items())), stage)

    return Kernel(combine, column, lambda pixel: [pixel, Const(1)], blank=True, size=(2 * above + 1, 2 * aside + 1))


def dilation(points: Points) -> Kernel:
    return _max_plus({(-dy, -dx): weight for (dy, dx), weight in points.items()})


def erosion(points: Points) -> Kernel:
    """Erosion is the complement of a dilation of the complement, and inverters are free."""
    kernel = _max_plus(points).of(lambda pixel: ~pixel)
    return replace(kernel, combine=lambda window, stage: ~kernel.combine(window, stage))


def _strides(reach: int) -> Iterator[int]:
    """Taps at −d, 0 and d widen a flat line by d each way. Up to its reach + 1, they lose no pixel at the border."""
    done = 0
    while done < reach:
        yield (stride := min(done + 1, reach - done, _LONGEST_STRIDE))
        done += stride


def _decomposed(element: Element, repeats: int) -> list[Points]:
    """Elements that, one after another, do what this one does so many times.

    A flat rectangle needs only a few with nine taps each, ever further apart: 31×31 takes 16 comparators.
    """
    element = element.trimmed()
    if not element.is_rectangle or element.size == (1, 1):
        return [element.points] * repeats
    strides = zip_longest(*(_strides(side // 2 * repeats) for side in element.size), fillvalue=0)
    return [{(y * down, x * across): 0 for y, x in offsets()} for down, across in strides]


def difference(pair: Value, stage: Stage) -> Value:
    """The low half of `pair` minus its high half, or 0."""
    depth = len(pair) // 2
    return stage(clamp(pair[:depth] - pair[depth:], depth))


def _named(kernel: Kernel, name: str, is_tall: bool) -> Kernel:
    """The RAM of a tall element is spread over the chip, so its rows get a clock to arrive."""
    if is_tall:
        return replace(kernel, name=name, column=lambda column, stage: kernel.column(stage(column, name="rows"), stage))
    return replace(kernel, name=name)


@lower.register
def _lower(step: Morphology, context: Context) -> Hardware:
    depth, parts = context.depth, _decomposed(step.element, step.repeats)

    # With far RAMs, every window has the extra register already.
    is_tall = step.element.trimmed().size[0] >= _TALL and not context.ram.EXTRA_REGISTERS

    def chain(operator: str) -> list[Kernel]:
        return [
            _named((dilation if name == "dilate" else erosion)(points), name, is_tall)
            for name in CHAINS[operator]
            for points in parts
        ]

    if step.operator in CHAINS:
        return chain(step.operator)

    # The rest subtract two images. They travel as the halves of one pixel, so that no FIFO has to align them.
    names = DIFFERENCES[step.operator]
    sides = [chain(name) for name in names if name]
    carried = 0 if len(sides) == 2 else depth  # the image itself goes in the high half, and needs no rows above
    pairs = list(zip(*sides, strict=True)) if len(sides) == 2 else [(each, centre_beside(each)) for each in sides[0]]
    kernels: list[Kernel | PointKernel] = [beside(*pairs[0])]
    for low, high in pairs[1:]:
        kernels.append(beside(low.of(lambda pair: pair[:depth]), high.of(lambda pair: pair[depth:]), carried=carried))
    if names[0] is None:
        kernels.append(PointKernel(lambda pair, _: Cat(pair[depth:], pair[:depth])))
    return [*kernels, PointKernel(difference, name="difference")]
