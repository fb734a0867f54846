"""Scaling and blending with products and shifts, as hardware does them."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from .pixels import Array


class Gain(NamedTuple):
    """`factor` / 2^`shift`."""

    factor: int
    shift: int

    @classmethod
    def stretching(cls, span: int, top: int) -> "Gain":
        """top / span, with the fewest bits that take `span` to just `top`. No result is then a whole level off."""
        gains = (cls(((2 * top << shift) + span) // (2 * span), shift) for shift in count())
        return next(each for each in gains if 2 * abs(each.factor * span - (top << each.shift)) < 1 << each.shift)

    def times(self, values: Array) -> Array:
        """Rounded, with halves up."""
        return (values * self.factor + (1 << self.shift) // 2) >> self.shift


def bilinear(corners: Sequence[Array], across: Array, down: Array, bits: int) -> Array:
    """A rounded blend of the upper two `corners` and the lower two. The two fractions have so many `bits`."""
    one = 1 << bits
    upper, lower = (left * (one - across) + right * across for left, right in (corners[:2], corners[2:]))
    blend: Array = (upper * (one - down) + lower * down + one * one // 2) >> 2 * bits
    return blend
