"""What the steps for depth, lenses and motion cost, at 640×480."""

from concurrent.futures import ThreadPoolExecutor
from os import cpu_count

import numpy as np
from skimage import data

from ninepix.boards.parts import PARTS
from ninepix.boards.synthesis import Cost, measure
from ninepix.boards.xilinx import XilinxCost, count_cells
from ninepix.golden import Remap, model
from ninepix.golden.cameras import Calibration
from ninepix.golden.pixels import Size
from ninepix.golden.steps.text import Steps
from ninepix.host import export

from .hardware import remembered
from .meters import seconds
from .pages import Table

_SIZE = Size(640, 480)
_MOTION = "shrink:4 as:now background:5 absdiff:now threshold:25 open blobs:20"


def _sample_lens() -> Remap:
    """The figures of OpenCV's left_intrinsics.yml."""
    camera = np.array([[535.915734, 0, 342.283155], [0, 535.915734, 235.570829], [0, 0, 1]])
    distortion = np.pad([-0.266372609, -0.0385888989, 0.0017831947, -0.000281221004, 0.238391531], (0, 7))
    return Remap.of(Calibration(_SIZE, camera, distortion, np.eye(3), camera).positions())


def _cost(steps: Steps, inputs: list[str], part: str) -> list[object]:
    generic, own = (export(steps, name="core", size=_SIZE, inputs=inputs, family=each) for each in ("generic", "ecp5"))
    counts = remembered(XilinxCost, [generic], lambda: count_cells(generic, "core"))
    seeds = [] if part == "ecp5-85f" else [1]  # to route that one takes a quarter of an hour
    cost = remembered(Cost, [own, part, len(seeds)], lambda: measure(own, "core", PARTS[part], seeds))
    return [counts.luts, counts.rams, part, cost.cells, cost.rams, round(cost.mhz) or "not placed"]


def depth() -> Table:
    cores: dict[str, tuple[Steps, list[str], str]] = {
        "`stereo:right:64`": ("stereo:right:64", ["right"], "ecp5-85f"),
        "`stereo:right:32`": ("stereo:right:32", ["right"], "ecp5-25f"),
        "`undistort`, for OpenCV's sample lens": (_sample_lens(), [], "ecp5-25f"),
        "the line that finds what moves": (_MOTION, [], "ecp5-25f"),
    }
    left, right = (model(view[: _SIZE.height, : _SIZE.width], "grey") for view in data.stereo_motorcycle()[:2])

    def model_time(steps: Steps, inputs: list[str]) -> str:
        return f"{seconds(lambda: model(left, steps, inputs=dict.fromkeys(inputs, right))):.3f}"

    times = [model_time(steps, inputs) for steps, inputs, _ in cores.values()]
    with ThreadPoolExecutor(cpu_count()) as pool:
        rows = zip(cores, pool.map(lambda each: _cost(*each), cores.values()), times, strict=True)
        return [
            ["Steps", "xc7 LUTs", "RAMs", "ECP5 part", "cells", "RAMs", "MHz", "The model, in s"],
            *([name, *cost, time] for name, cost, time in rows),
        ]
