"""Tone curves, as a table for each channel; a straight one, as adders; and a change of depth, as wires."""

from collections.abc import Sequence
from functools import partial

from amaranth.hdl import Mux, Value

from ninepix.golden.steps.tone import Curve, Depth, Levels, SiteLevels

from ..engine.lowering import Context, Hardware, Recipe, lower
from ..engine.tables import TableFilter
from ..engine.window.kernel import Kernel, PointKernel
from ..engine.window.window import Window
from ..parts.arithmetic.comparators import clamp
from ..parts.arithmetic.constants import weighted_sums
from ..parts.stage import Stage


@lower.register
def _curve(step: Curve, context: Context) -> Hardware:
    tables, bits = [step.levels((1 << context.depth) - 1)] * context.channels, [context.depth] * context.channels
    return [Recipe(lambda takes: TableFilter(takes, tables, bits, takes.bits, context.ram))]


def _stretched(levels: Levels, pixel: Value, stage: Stage) -> Value:
    factor, shift = levels.gain((1 << len(pixel)) - 1)
    (total,) = weighted_sums([pixel], [[factor]], [-levels.black * factor], shift, stage)
    return clamp(total, len(pixel))


@lower.register
def _levels(step: Levels, context: Context) -> Hardware:
    return [PointKernel(partial(_stretched, step))]


@lower.register
def _site_levels(step: SiteLevels, context: Context) -> Hardware:
    kinds = list(dict.fromkeys(step.sites))

    def by_site(window: Window[Sequence[Value]], stage: Stage) -> Value:
        results, (odd_row, odd_column) = stage(
            stage.parallel(
                lambda own: own.parallel(*(partial(_stretched, each, window.centre[0]) for each in kinds)),
                lambda own: [window.odd_row, window.odd_column],
            ),
            name=["result", "is_odd"],
        )
        a, b, c, d = (results[kinds.index(site)] for site in step.sites)
        return stage(Mux(odd_row, Mux(odd_column, d, c), Mux(odd_column, b, a)))

    return [Kernel(by_site, size=1)]


@lower.register
def _depth(step: Depth, context: Context) -> Hardware:
    copies = -(-step.bits // context.depth)
    return [PointKernel(lambda pixel, _: pixel.replicate(copies)[-step.bits :])]
