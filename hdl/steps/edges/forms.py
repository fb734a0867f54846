"""The adder networks for Sobel and Prewitt that were found by hand, and not by the factoriser."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from amaranth.hdl import Cat, Const, Mux, Value, signed

from ninepix.golden.borders import Border
from ninepix.golden.errors import UsageError
from ninepix.golden.steps.edges import EDGE_MASKS, Edges, Mask
from ninepix.golden.windows import RING

from ...engine.window.banks import Bank, Finish, across, bank, whole_window
from ...engine.window.kernel import Kernel
from ...engine.window.window import Window
from ...parts.arithmetic.adders import Network, Term, Weights, pixels, resize, symbols
from ...parts.stage import Complemented, Stage, Values


def _sobel_columns() -> Bank:
    """Sobel's four responses in 11 adders. Prewitt's q1 and q3 are separable, and the diagonals are q3 ± q1."""
    top, middle, bottom = rows = pixels(3)
    column = Network(rows, [bottom - top, top + middle + bottom, middle])
    d0, s0, m0, d1, _, _, d2, s2, m2 = terms = across(column, 3)
    q1, q3 = d0 + d2 + d1, s2 - s0
    return Bank(column, Network(terms, [q1 + d1, q3 + q1, q3 + (m2 - m0), q3 - q1]))


def both_operators(picks: Sequence[int] = range(8)) -> Bank:
    """Sobel's four responses, then Prewitt's four, in 14 adders."""

    def network(_: Sequence[Weights], taps: list[Term]) -> Network:
        p1, p2, p3, p4, p5, p6, p7, p8 = (taps[tap % 3 * 3 + tap // 3] for tap in RING)
        d1, d2, d3, d4 = p5 - p1, p6 - p2, p7 - p3, p8 - p4
        u, v = d1 + d2, d3 + d4
        q1, q2, q3, q4 = u + d3, u - d4, d1 - v, -v - d2
        responses = [q2 - q4, q3 + q1, q2 + q4, q3 - q1, q1, q2, q3, q4]
        return Network(taps, [responses[pick] for pick in picks])

    return whole_window(network, (), (3, 3))


@cache
def edge_bank(masks: tuple[Mask, ...], form: str = "auto") -> Bank:
    """As `bank`, with the forms of this file too."""
    if form == "auto":
        return min(edge_bank(masks, "factored"), edge_bank(masks, "columns"), key=lambda each: each.register_bits)
    if form == "columns" and masks == EDGE_MASKS["sobel"]:
        return _sobel_columns()
    if form == "both":
        known = EDGE_MASKS["sobel"] + EDGE_MASKS["prewitt"]
        if not set(masks) <= set(known):
            raise UsageError("the form 'both' exists for sobel and prewitt only")
        return both_operators([known.index(mask) for mask in masks])
    return bank(masks, form)


def sobel_diagonals(finish: Finish) -> Kernel:
    """(gx + gy) / 2 and (gy − gx) / 2 of Sobel's masks, in 7 adders. They are Prewitt's diagonal masks:

        −1 −1  0       0 −1 −1
        −1  0  1       1  0 −1
         0  1  1       1  1  0

    |gx| + |gy| is twice the larger of their magnitudes. They need only the sums of a column's upper and lower two
    pixels. The upper sums are only ever subtracted, so they travel inverted, as in `Complemented`.
    """

    def column(column: Sequence[Value], stage: Stage) -> list[Value]:
        top, middle, bottom = column
        # On the iCE40, a carry that goes straight into a register costs a cell and 1 ns more than an inverted one.
        upper, lower = stage(Complemented(top + middle), Complemented(bottom + middle))
        return [~upper, lower]

    def combine(window: Window[Sequence[Value]], stage: Stage) -> Value:
        (left_upper, left_lower), (upper, lower), (right_upper, right_lower) = (
            (~not_upper, lower) for not_upper, lower in window.columns
        )
        down = resize(lower - upper, signed(len(lower)))  # the middle pixel cancels
        falling, rising, down = stage(right_lower - left_upper, left_lower - right_upper, down)
        diagonals = stage([resize(each + down, signed(len(each) + 1)) for each in (falling, rising)])
        return finish(diagonals, stage)

    return Kernel(combine, column)


def _pair_sums(window: Window[Any], stage: Stage) -> Value:
    _, _, _, _, here, right, _, below, _ = window.taps
    return Cat(stage(here, here + right, here + below))


def sobel_with_reuse(step: Edges, depth: int, border: Border, finish: Finish) -> tuple[Kernel, Kernel]:
    """Sobel in 10 adders, as two kernels. Each sum of two adjacent pixels is computed once, and delayed in RAM.

    One window makes each pixel's sums with its right and lower neighbours, and a second window reads those. Only the
    first row and column need a sum that no pixel owns, and the border gives it: for free, unless it is a constant
    other than 0.
    """
    pairs = symbols([tuple(int(tap in (RING[i], RING[(i + 1) % 8])) for tap in range(9)) for i in range(8)])
    s12, s23, s34, s45, s56, s67, s78, s81 = pairs
    t1, t2, t3, t4 = s56 - s12, s67 - s23, s78 - s34, s45 - s81
    responses = dict(zip(EDGE_MASKS["sobel"], (t1 + t2, t1 + t4, t4 - t3, -t2 - t3), strict=True))
    network = Network(pairs, [responses[mask] for mask in step.masks])

    def fields(packed: Value) -> Values:
        return [packed[:depth], packed[depth : 2 * depth + 1], packed[2 * depth + 1 :]]

    def rim(pixel: Value, inward: Value) -> Value:
        """The sum of a pixel and its neighbour outside the image."""
        if border.mode == "constant":
            return pixel + border.value if border.value else pixel
        return inward if border.mode == "mirror" else pixel.shift_left(1)

    def combine(window: Window[Any], stage: Stage) -> Value:
        pixel, east, south = zip(*window.taps, strict=True)

        def west_of(tap: int) -> Value:
            return Mux(window.first_column, rim(pixel[tap], east[tap]), east[tap - 1])

        def north_of(tap: int) -> Value:
            return Mux(window.first_row, rim(pixel[tap], south[tap]), south[tap - 3])

        sums = stage(west_of(1), east[1], north_of(5), south[5], east[7], west_of(7), south[3], north_of(3))
        return finish(network.build(sums, depth, stage), stage)

    twice = Const(2 * border.value, depth + 1)
    outside = Border(border.mode, Const.cast(Cat(Const(border.value, depth), twice, twice)).value)
    return Kernel(_pair_sums), Kernel(combine, sample=fields, outside=outside)
