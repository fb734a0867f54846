"""AXI4-Stream beats as arrays, and the packing of values into them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ninepix.golden.pixels import Array, container

_CHUNK = 1 << 18  # beats at a time, since a bit takes a byte on the way


@dataclass(frozen=True)
class Beats:
    """`data` has a row of bytes for each beat, lowest first."""

    data: Array
    user: Array
    last: Array

    def __len__(self) -> int:
        return len(self.data)

    @classmethod
    def lines(cls, data: Array, length: int) -> "Beats":
        """One frame, in lines of `length` beats."""
        user, last = np.zeros((2, len(data)), bool)
        user[0] = last[length - 1 :: length] = True
        return cls(data, user, last)

    def records(self) -> Array:
        """Each beat's bytes, then one of flags: 1 for `tuser`, 2 for `tlast`."""
        return np.column_stack([self.data, self.user.view(np.uint8) | self.last.view(np.uint8) << 1])

    @classmethod
    def of_records(cls, records: Array) -> "Beats":
        return cls(records[:, :-1], (records[:, -1] & 1).view(bool), (records[:, -1] >> 1).view(bool))


def _chunks(rows: Array) -> Sequence[Array]:
    return [np.ascontiguousarray(rows[start : start + _CHUNK]) for start in range(0, len(rows), _CHUNK)]


def pack(values: Array, bits: int) -> Array:
    """Rows of `bits`-bit values as rows of bytes, the first value in the lowest bits."""
    kind = container(bits).newbyteorder("<")
    octets = np.ascontiguousarray(values, kind).view(np.uint8)
    if bits == 8 * kind.itemsize:
        return octets

    def squeezed(chunk: Array) -> Array:
        planes = np.unpackbits(chunk, axis=1, bitorder="little").reshape(len(chunk), values.shape[1], -1)
        return np.packbits(planes[..., :bits].reshape(len(chunk), -1), axis=1, bitorder="little")

    return np.concatenate([squeezed(chunk) for chunk in _chunks(octets)])


def unpack(data: Array, bits: int, count: int, signed: bool = False) -> Array:
    """The inverse of `pack`, for `count` values a row."""
    kind = container(bits, signed).newbyteorder("<")
    if bits == 8 * kind.itemsize:
        return np.ascontiguousarray(data).view(kind)

    def widened(chunk: Array) -> Array:
        planes = np.unpackbits(chunk, axis=1, count=bits * count, bitorder="little").reshape(len(chunk), count, bits)
        planes = np.pad(planes, [(0, 0), (0, 0), (0, 8 * kind.itemsize - bits)], "edge" if signed else "constant")
        return np.packbits(planes.reshape(len(chunk), -1), axis=1, bitorder="little").view(kind)

    return np.concatenate([widened(chunk) for chunk in _chunks(data)])
