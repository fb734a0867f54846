"""Time, memory, and the images to spend them on."""

import ctypes
import re
import time
from collections.abc import Callable
from pathlib import Path

import cv2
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


def prepare_opencv() -> None:
    """One core, and no page faults for each new result, which would take longer than most of the work.

    Once glibc has freed a large block, it keeps smaller ones for reuse, as it does in a program that has run a while.
    """
    cv2.setNumThreads(1)
    np.empty(30 << 20, np.uint8)


def _resident(field: str) -> int:
    (kilobytes,) = re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())
    return 1024 * int(kilobytes)


def peak_bytes(work: Callable[[], object]) -> int:
    """How far the process's resident memory rises, on Linux. A count of allocations would include untouched pages."""
    ctypes.CDLL(None).malloc_trim(0)  # or the work would reuse memory that is free, and resident already
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = _resident("VmRSS")
    work()
    return _resident("VmHWM") - before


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
