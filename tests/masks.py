"""Binary pictures that are hard to label in one pass, and OpenCV's answer for them."""

import cv2
import numpy as np


def blobs_by_opencv(mask):
    """As the rows of `blobs`."""
    _, _, stats, centroids = cv2.connectedComponentsWithStats((mask > 0).astype(np.uint8), connectivity=8)
    found = zip(stats[1:].tolist(), centroids[1:].tolist(), strict=True)
    return sorted((top, left, *size_and_area, *centroid) for (left, top, *size_and_area), centroid in found)


def arches(height, width):
    """One inside another, so that as many links are open at once as can be."""
    y, x = np.indices((height, width))
    return np.minimum.reduce([y, x, width - 1 - x]) % 2 == 0


def hard_masks(height, width, seed=0):
    """Each touches the edges, and comes in all four flips and inverted too. Then noise of all densities."""
    y, x = np.indices((height, width))
    inward = np.minimum.reduce([y, x, height - 1 - y, width - 1 - x])
    rings = inward % 2 == 0
    spiral = rings ^ ((y == x + 1) & (inward == x))
    comb = (x % 2 == 0) | (y == 0)
    snake = (x % 2 == 0) | (y == np.where(x % 4 == 1, 0, height - 1))
    ragged_comb = (x % 2 == 0) & (y >= x * 5 % height) | (y == height - 1)
    stairs = [(x + y) % 3 == 0, (x // 2 + y) % 4 == 0, (x % 2 == 0) & (2 * y >= x - 4) | (2 * y == x + 5)]
    shapes = [
        rings,
        spiral,
        arches(height, width),
        comb,
        snake,
        ragged_comb,
        *stairs,
        (x + y) % 2 == 0,
        (x | y) % 2 == 0,
        y % 2 == 0,
        y < 0,
    ]
    masks = [
        (shape ^ inverted)[::down, ::across]
        for shape in shapes
        for inverted in (False, True)
        for down in (1, -1)
        for across in (1, -1)
    ]
    chance = np.random.default_rng(seed)
    masks += [chance.random((height, width)) < density for density in np.linspace(0.02, 0.98, 49)]
    return [mask.astype(np.uint8) for mask in masks]
