"""Moving each pixel by a smooth map, as to straighten what a lens has bent."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..borders import Border
from ..errors import NinepixError, UsageError
from ..fixed_point import bilinear
from ..pixels import Array, Format, Size, check_size
from .base import Step, Syntax

FRACTION_BITS = 5
"""Positions are in 32nds of a pixel."""
_ONE = 1 << FRACTION_BITS
_SPACINGS = (32, 16, 8, 4, 2, 1)
_TOLERANCE = 0.1  # pixels
_FARTHEST = 1 << 17  # pixels; any position beyond is just as far outside


def _along_the_mesh(shifts: Array, spacing: int) -> Array:
    """Every so many rows, and one more past the end, on the straight line through the last row."""
    rows, rest = shifts[::spacing], (len(shifts) - 1) % spacing
    return np.concatenate([rows, [rows[-1] + (shifts[-1] - rows[-1]) * spacing / max(rest, 1)]])


def _places(size: Size) -> Array:
    return np.dstack([*np.indices((size.height, size.width))[::-1]])


def touches(positions: Array, size: Size) -> Array:
    """Whether any of the four pixels around each x and y is in the picture."""
    return np.asarray(((positions > -1) & (positions < size)).all(axis=-1))


@dataclass(frozen=True)
class Remap(Step):
    """Each pixel comes from a position between four others, which are mixed bilinearly. Outside the picture is 0.

    `mesh` has a shift for every `spacing` pixels of a picture of this `size`, as `nodes` shows it. `name` is its
    text. `Remap.of` makes one from a map.
    """

    size: Size
    spacing: int
    mesh: bytes = field(repr=False)
    name: str = field(default="remap", compare=False)

    @classmethod
    def of(cls, positions: ArrayLike, name: str = "remap") -> "Remap":
        """`positions` are H×W×2: the x and the y from which each pixel comes. `name` is the step's text.

        It takes the widest mesh that is within a tenth of a pixel of them.
        """
        wanted = np.asarray(positions)
        if wanted.ndim != 3 or wanted.shape[2] != 2 or wanted.dtype.kind not in "fiu" or not wanted.size:
            raise UsageError(
                f"a map is H×W×2 numbers, as np.dstack([map_x, map_y]) gives; not {wanted.shape} of {wanted.dtype}"
            )
        check_size(*wanted.shape[:2])
        if not (is_finite := np.isfinite(wanted).all(axis=2)).all():
            y, x = np.argwhere(~is_finite)[0]
            raise UsageError(f"the map has NaN or infinity, first at x={x}, y={y}; give a position outside the picture")
        size, wanted = Size.of(wanted), wanted.astype(float).clip(-_FARTHEST, _FARTHEST)
        shifts = wanted - _places(size)
        for spacing in _SPACINGS:
            nodes = _along_the_mesh(_along_the_mesh(shifts, spacing).swapaxes(0, 1), spacing).swapaxes(0, 1)
            step = cls(size, spacing, np.rint(nodes * _ONE).astype("<i8").tobytes(), name)
            found = step.positions / _ONE
            if (abs(found - wanted)[touches(found, size) | touches(wanted, size)] <= _TOLERANCE).all():
                break
        return step

    @property
    def nodes(self) -> Array:
        """Rows of the shifts in x and y, in 32nds. They start at the top left pixel, and end past the picture."""
        return np.frombuffer(self.mesh, "<i8").reshape(-1, (self.size.width - 1) // self.spacing + 2, 2)

    @cached_property
    def positions(self) -> Array:
        """For each pixel, in 32nds: its place, plus the mesh's shift there, which is rounded with halves up."""
        shifts, spacing = self.nodes, self.spacing
        for length in (self.size.height, self.size.width):
            cell, part = np.divmod(np.arange(length), spacing)
            part = part[:, None, None]
            shifts = (shifts[cell] * (spacing - part) + shifts[cell + 1] * part).swapaxes(0, 1)
        positions: Array = _places(self.size) * _ONE + (shifts + spacing**2 // 2) // spacing**2
        return positions

    def least_size(self, border: Border) -> tuple[int, int]:
        return self.size.height, self.size.width

    def require_size(self, size: Size, border: Border) -> None:
        if size != self.size:
            raise NinepixError(
                f"{self} is for pictures of {self.size}, and gets {size}; calibrate at that size, or put "
                f"resize:{self.size} before it if the view is the same. A core needs --size {self.size}"
            )

    def apply(self, image: Array, pixel: Format, border: Border) -> Array:
        padded = np.pad(image, 2).astype(np.int32)
        corner, part = np.divmod(self.positions, _ONE)
        (x, y), (across, down) = np.moveaxis(corner.clip(-2, self.size) + 2, 2, 0), np.moveaxis(part, 2, 0)
        corners = [padded[row, column] for row in (y, y + 1) for column in (x, x + 1)]
        return bilinear(corners, across, down, FRACTION_BITS).astype(pixel.dtype)

    def __str__(self) -> str:
        return self.name


def _from_a_file(name: str) -> Step:
    raise UsageError("only ninepix.host reads files; here, pass the map itself as Remap.of(positions)")


SYNTAX = [
    Syntax("undistort:FILE", _from_a_file, "straighten a lens, by OpenCV's or ROS's calibration", ()),
    Syntax("remap:FILE", _from_a_file, "take each pixel from the x and y in a .npy of HxWx2", ()),
]
