"""Minimal skeletons, in time proportional to the area.

Counting every disc's cover would take the sum of the discs' areas. But a point must stay exactly when it is the last
one, in the order of the visit, to cover some pixel that no kept point has covered. So it is enough to paint each pixel
twice: backward to find its last disc, and forward with the kept ones.
"""

import numpy as np

from ninepix.golden.pixels import Array
from ninepix.golden.skeletons import image_of, points_of

from .compiled import compiled, leaf


@leaf
def _paint(point: Array, index: int, reach: Array, jumps: Array, owners: Array, owned: Array, claim: bool) -> None:
    """Visit a disc's unpainted pixels. `jumps` leads from a painted pixel toward the next unpainted one in its row."""
    x, y, n = point
    across, down, taper = reach
    for row in range(y - n * down, y + n * down + 1):
        half = n * across - taper * abs(row - y)
        column, jump = x - half, jumps[row]
        while column <= x + half:
            step = jump[column]
            if step == 0:
                if claim:
                    owners[row, column] = index
                owned[owners[row, column]] += 1 if claim else -1
                step = 1
            jump[column] = max(step, x + half + 1 - column)
            column += step


@compiled
def _wipe(points: Array, reach: Array, jumps: Array) -> None:
    left, right = (points[:, 0] - points[:, 2] * reach[0]).min(), (points[:, 0] + points[:, 2] * reach[0]).max()
    top, bottom = (points[:, 1] - points[:, 2] * reach[1]).min(), (points[:, 1] + points[:, 2] * reach[1]).max()
    jumps[top : bottom + 1, left : right + 1] = 0


@compiled
def _needed(points: Array, reach: Array, jumps: Array, owners: Array) -> Array:
    owned, kept = np.zeros(len(points), np.int64), np.zeros(len(points), np.bool_)
    _wipe(points, reach, jumps)
    for index in range(len(points) - 1, -1, -1):
        _paint(points[index], index, reach, jumps, owners, owned, True)
    _wipe(points, reach, jumps)
    for index in range(len(points)):
        if owned[index]:
            kept[index] = True
            _paint(points[index], index, reach, jumps, owners, owned, False)
    return kept


def minimal(skeleton: Array, element: str, kind: str) -> Array:
    """As the golden model's `minimal`, for a true skeleton, whose discs lie within the image."""
    points = points_of(skeleton)
    if not len(points):
        return skeleton
    points = points[np.argsort(points[:, 2], kind="stable")]
    groups = np.split(points, np.flatnonzero(np.diff(points[:, 2])) + 1) if kind == "local" else [points]
    reach = np.array([element != "vline", element != "hline", element == "cross"], np.int64)
    jumps, owners = np.zeros(skeleton.shape, np.uint16), np.zeros(skeleton.shape, np.int32)
    return image_of(np.vstack([group[_needed(group, reach, jumps, owners)] for group in groups]), skeleton.shape)
