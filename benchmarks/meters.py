"""Time, memory, and the images to spend them on."""

import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import data

from ninepix.golden.pixels import Array
from ninepix.host import read_image


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of some runs, after one that fills the caches."""
    times = []
    for _ in range(1 + repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times[1:])


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def per_pixel(work: Callable[[], object], pixels: int) -> list[str]:
    """Seconds, nanoseconds a pixel, and peak bytes a pixel."""
    taken = seconds(work, 1)
    return [f"{taken:.2f}", f"{1e9 * taken / pixels:.0f}", f"{peak_bytes(work) / pixels:.1f}"]


PER_PIXEL = ["Seconds", "ns a pixel", "Peak bytes a pixel"]


def photograph(width: int, height: int) -> Array:
    return np.asarray(Image.fromarray(data.camera()).resize((width, height)))


def bilevel(folder: Path) -> list[Array]:
    paths = sorted(folder.glob("*.png"))
    if not paths:
        raise SystemExit(f"there are no .png files in {folder}")
    return [read_image(path) > 0 for path in paths]
