"""From colour to grey, and from a Bayer sensor to colour."""

from collections.abc import Sequence

import numpy as np
from amaranth.hdl import Cat, Mux, Value

from ninepix.golden.steps.grey_and_bayer import DEMOSAIC_BITS, LUMA_BITS, MIRROR, Demosaic, Grey

from ..engine.lowering import Context, Hardware, lower
from ..engine.window.kernel import Kernel, PointKernel
from ..engine.window.window import Window
from ..parts.arithmetic.adders import pixels, symbols
from ..parts.arithmetic.bits import fields, rounded
from ..parts.arithmetic.comparators import clamp
from ..parts.arithmetic.factor import factored
from ..parts.stage import Stage


@lower.register
def _grey(step: Grey, context: Context) -> Hardware:
    network, depth = factored([step.weights], pixels(len(step.weights))), context.depth

    def luma(pixel: Value, stage: Stage) -> Value:
        (total,) = network.build(fields(pixel, depth), depth, stage)
        return stage(rounded(total[: depth + LUMA_BITS], LUMA_BITS))

    return [PointKernel(luma)]


def _site(window: Window[Sequence[Value]], pattern: str) -> list[Value]:
    """Whether the pixel's row has red samples, and whether the pixel is green."""
    red_y, red_x = divmod(pattern.index("r"), 2)
    red_row, red_column = window.odd_row == red_y, window.odd_column == red_x
    return [red_row, red_row ^ red_column]


def _in_rgb_order(this_row: Value, green: Value, other_rows: Value, red_row: Value) -> Value:
    """Of red and blue, one has samples in this row, and the other in the rows above and below."""
    return Cat(Mux(red_row, this_row, other_rows), green, Mux(red_row, other_rows, this_row))


def _bilinear(step: Demosaic, depth: int) -> Kernel:
    def column(column: Sequence[Value], stage: Stage) -> list[Value]:
        top, middle, bottom = stage(column)
        return stage(top + bottom, middle)

    def interpolate(window: Window[Sequence[Value]], stage: Stage) -> Value:
        (left_ends, left), (upright, centre), (right_ends, right) = window.columns
        level, upright, corners, centre, site = stage(
            left + right, upright, left_ends + right_ends, centre, _site(window, step.pattern)
        )
        means = [rounded(level, 1), rounded(upright, 1), rounded(corners, 2)]
        (level, upright, corners), cross, centre, (red_row, is_green) = stage(means, level + upright, centre, site)
        this_row, other_rows = Mux(is_green, level, centre), Mux(is_green, upright, corners)
        return stage(_in_rgb_order(this_row, Mux(is_green, centre, rounded(cross, 2)), other_rows, red_row))

    return Kernel(interpolate, column, outside=MIRROR)


def _malvar(step: Demosaic, depth: int) -> Kernel:
    """The filters are symmetric, so each is a weighted sum of the same six sums: one for each distance from the centre.

    A pixel needs two of the four. They are chosen before they are rounded and clamped.
    """
    pixels_at = {(0, 0): 1, (0, 1): 2, (0, 2): 2, (1, 0): 2, (1, 1): 4, (2, 0): 2}  # by rows and columns away
    green, beside, diagonal = step.filters
    masks = [tuple(int(each[2 + y, 2 + x]) for y, x in pixels_at) for each in (beside, green, beside.T, diagonal)]
    network = factored(masks, symbols([tuple(row) for row in np.diag(list(pixels_at.values())).tolist()]))

    def column(column: Sequence[Value], stage: Stage) -> list[Value]:
        far_above, above, middle, below, far_below = column
        return stage(middle, above + below, far_above + far_below, name=["middle", "near_rows", "far_rows"])

    def interpolate(window: Window[Sequence[Value]], stage: Stage) -> Value:
        columns = window.columns
        sums = [columns[2 - x][y] + columns[2 + x][y] if x else columns[2][y] for y, x in pixels_at]
        sums, site = stage(sums, _site(window, step.pattern))
        totals, (centre, (red_row, is_green)) = stage.parallel(
            lambda own: network.build(sums, depth, own), lambda own: [sums[0], site]
        )
        chosen = [Mux(is_green, *totals[:2]), Mux(is_green, *totals[2:])]
        halves, centre, site = stage(
            [each.shift_right(DEMOSAIC_BITS - 1) for each in chosen], centre, [red_row, is_green]
        )
        levels, centre, site = stage([(each + 1).shift_right(1) for each in halves], centre, site)
        (first, other_rows), centre, (red_row, is_green) = stage([clamp(each, depth) for each in levels], centre, site)
        return stage(_in_rgb_order(Mux(is_green, first, centre), Mux(is_green, centre, first), other_rows, red_row))

    return Kernel(interpolate, column, outside=MIRROR, size=5)


@lower.register
def _demosaic(step: Demosaic, context: Context) -> Hardware:
    return [{"bilinear": _bilinear, "malvar": _malvar}[step.method](step, context.depth)]
