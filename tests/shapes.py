"""Seeded binary shapes, and the job that sends one to the skeleton core."""

import numpy as np
from hypothesis import strategies as st
from numpy.lib.recfunctions import structured_to_unstructured
from scipy import ndimage

from ninepix.golden.shapes.skeletons import image_of
from ninepix.golden.steps.skeleton import DISCS
from ninepix.sim.jobs import Job, frame_beats, records_in


def blobs(height, width, seed=0, smoothness=1.5, fill=0.6):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).random((height, width)), smoothness)
    return field <= np.quantile(field, fill)


def drawn(text):
    return np.array([[mark != "." for mark in line] for line in text.split()])


def awkward_shapes():
    ring = np.ones((13, 15), bool)
    ring[5:7, 6] = False
    shapes = [np.zeros((4, 11), bool), ring, np.pad([[True]], 2), np.pad([[True]], [(3, 0), (10, 0)])]
    shapes += [np.ones(size, bool) for size in [(1, 1), (1, 12), (12, 1), (2, 2), (5, 3), (8, 8), (9, 9), (11, 10)]]
    return shapes + [blobs(9 + seed, 32 - 5 * seed, seed, fill=0.8) for seed in range(6)]


shapes = st.builds(
    blobs,
    st.integers(1, 18),
    st.integers(1, 18),
    st.integers(0, 10**6),
    st.sampled_from([0, 0.7, 2]),
    st.floats(0.2, 1),
)


class SkeletonJob(Job):
    """A shape in, its skeleton out, for the core `Skeleton`."""

    def __init__(self, shape):
        self._size, self.lines = shape.shape, 1
        self.beats = frame_beats(shape.astype(np.uint8), 1, 1)
        self.settings = {"height": shape.shape[0], "width": shape.shape[1]}

    def result(self, beats):
        return image_of(structured_to_unstructured(records_in(beats, DISCS), np.int64), self._size)
