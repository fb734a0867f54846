"""The steps for a sensor's raw frames."""

from functools import partial

from ninepix.golden.steps.sensor import Balance, Defects

from ...engine.lowering import Context, Hardware, Recipe, lower
from .balance import GreyWorld
from .defects import DEFECTS


@lower.register
def _defects(step: Defects, context: Context) -> Hardware:
    return [DEFECTS]


@lower.register
def _balance(step: Balance, context: Context) -> Hardware:
    return [Recipe(partial(GreyWorld, sizes=context.sizes))]
