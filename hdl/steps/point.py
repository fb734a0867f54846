"""Steps on single pixels."""

from amaranth.hdl import Value

from ninepix.golden.steps.point import Invert, Threshold

from ..engine.lowering import Context, Hardware, lower
from ..engine.window.kernel import PointKernel
from ..parts.arithmetic.comparators import is_above
from ..parts.stage import Stage


def threshold(pixel: Value, stage: Stage, level: Value | int) -> Value:
    return stage(is_above(pixel, Value.cast(level))).replicate(len(pixel))


@lower.register
def _threshold(step: Threshold, context: Context) -> Hardware:
    return [PointKernel(threshold, reads=("level",))]


@lower.register
def _invert(step: Invert, context: Context) -> Hardware:
    return [PointKernel(lambda pixel, stage: ~pixel)]
