"""Seeded binary shapes."""

import numpy as np
from hypothesis import strategies as st
from scipy import ndimage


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
