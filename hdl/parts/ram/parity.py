"""Parity banking: a grid in four RAMs, by whether a row and a column are odd. Any 2×2 can then be read in one clock."""

from collections.abc import Mapping
from itertools import product

from amaranth.hdl import Mux, Value

Place = tuple[int, int]  # a row and a column, each 0 or 1


def corners_of(words: Mapping[Place, Value], odd_row: Value, odd_column: Value) -> dict[Place, Value]:
    """The 2×2, row by row, from the word of each RAM. Its top left corner may be in an odd row or column.

    A grid of only one row or column lacks some RAMs, whose words count as 0.
    """

    def in_column(row: int, column: int) -> Value:
        return Mux(odd_row, words.get((1 - row, column), 0), words.get((row, column), 0))

    places = product(range(2), range(2))
    return {(y, x): Mux(odd_column, in_column(y, 1 - x), in_column(y, x)) for y, x in places}
