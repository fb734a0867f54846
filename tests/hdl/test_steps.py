"""Every step's Verilog against the golden model, under cocotb."""

import numpy as np
import pytest
from frames import BORDERS, awkward_frames, check_core, check_steps, noise

from ninepix.golden import model
from ninepix.hdl import Pipeline
from ninepix.sim.benches.drivers import Pace
from ninepix.sim.jobs import FrameJob
from ninepix.sim.native import NativeModel

pytestmark = pytest.mark.deep
WEIGHTED = "3,x,-2,0,5,x,-300,1,-2"


@pytest.mark.parametrize("border", ["replicate", "mirror", "one"])
@pytest.mark.parametrize(("lanes", "depth"), [(1, 8), (2, 16), (4, 12), (8, 1), (16, 8)])
def test_window_engine(lanes, depth, border):
    """Raw responses show every tap but the centre, with no saturation to hide behind."""
    check_steps("sobel:raw", depth, lanes, BORDERS[border])


@pytest.mark.parametrize(
    ("steps", "depth", "lanes", "border"),
    [
        ("sobel", 8, 1, "replicate"),
        ("sobel", 1, 2, "mirror"),
        ("sobel", 16, 4, "zero"),
        ("sobel:l1", 8, 1, "replicate"),
        ("sobel:l1", 12, 2, "one"),
        ("sobel:l1", 1, 4, "zero"),
        ("sobel:l1:1", 2, 1, "mirror"),
        ("sobel:l1:3", 16, 1, "mirror"),
        ("sobel:direction", 8, 2, "mirror"),
        ("sobel:direction", 1, 1, "replicate"),
        ("prewitt", 12, 1, "mirror"),
        ("prewitt:l1", 1, 4, "zero"),
        ("prewitt:direction", 16, 1, "one"),
        ("prewitt:raw", 8, 2, "replicate"),
        ("scharr", 8, 1, "mirror"),
        ("scharr:l1", 12, 1, "replicate"),
        ("scharr:raw", 16, 2, "one"),
        ("kirsch", 8, 2, "replicate"),
        ("kirsch:direction", 12, 1, "one"),
        ("kirsch:raw", 1, 1, "mirror"),
        ("median", 8, 1, "replicate"),
        ("median", 12, 4, "mirror"),
        ("median blur", 1, 2, "one"),
        ("blur", 16, 2, "zero"),
        ("blur", 8, 1, "mirror"),
        ("dilate", 8, 16, "replicate"),
        ("erode", 1, 8, "zero"),
        ("dilate:pyramid", 8, 1, "mirror"),
        ("erode:pyramid", 16, 2, "one"),
        (f"dilate:{WEIGHTED}", 8, 4, "replicate"),
        (f"erode:{WEIGHTED}", 12, 1, "replicate"),
        (f"dilate:{WEIGHTED}", 1, 1, "replicate"),
        ("dilate:x,x,x,x,x,x,x,x,9", 8, 2, "replicate"),
        ("erode:-7,x,x,x,x,x,x,x,x", 8, 1, "replicate"),
        ("open:cross", 12, 2, "replicate"),
        ("close:hline:2", 8, 1, "replicate"),
        ("gradient:vline", 16, 1, "replicate"),
        (f"gradient:{WEIGHTED}:2", 8, 2, "replicate"),
        ("tophat:cross:2", 8, 1, "replicate"),
        (f"blackhat:{WEIGHTED}", 12, 4, "replicate"),
        ("tophat blackhat", 1, 2, "replicate"),
        ("invert", 16, 8, "replicate"),
        ("threshold:2047 invert", 12, 1, "replicate"),
        ("invert open:cross sobel threshold:64", 8, 4, "mirror"),
    ],
)
def test_step(steps, depth, lanes, border):
    check_steps(steps, depth, lanes, BORDERS[border])


@pytest.mark.parametrize(
    ("steps", "form", "lanes", "border"),
    [
        ("sobel:raw", "direct", 1, "replicate"),
        ("prewitt:raw", "direct", 2, "mirror"),
        ("sobel:raw", "columns", 2, "one"),
        ("prewitt", "columns", 1, "mirror"),
        ("sobel:raw", "both", 1, "replicate"),
        ("prewitt:raw", "both", 1, "zero"),
        ("sobel:raw", "reuse", 1, "replicate"),
        ("sobel:raw", "reuse", 4, "mirror"),
        ("sobel:raw", "reuse", 2, "one"),
        ("sobel", "reuse", 1, "zero"),
    ],
)
def test_form(steps, form, lanes, border):
    check_steps(steps, 8, lanes, BORDERS[border], form=form)


def test_whole_beats():
    frames = [noise(height, width) for height, width in [(1, 4), (3, 4), (2, 8), (5, 12), (3, 36)]]
    check_steps("dilate sobel:raw", lanes=4, border=BORDERS["mirror"], frames=frames, whole_beats=True)


@pytest.mark.parametrize("max_width", [1, 2, 32])
def test_maximum_width_at_its_extremes(max_width):
    core = Pipeline("sobel:raw", max_width=max_width)
    frames = awkward_frames(8, 1, max_width)
    check_core(core, [FrameJob(core, frame) for frame in frames], [model(frame, "sobel:raw") for frame in frames])


def test_heights_around_the_row_counters_two_halves():
    check_steps("invert", frames=[noise(height, 1) for height in (255, 256, 257, 258, 1, 512, 513, 2)])
    core = Pipeline("dilate")
    for height in (65535, 65281, 32768):
        image = noise(height, 2)
        np.testing.assert_array_equal(NativeModel(core).run(FrameJob(core, image)).result, model(image, "dilate"))


@pytest.mark.parametrize(("steps", "lanes"), [("sobel", 1), ("open sobel", 2), ("invert", 1)])
def test_one_beat_a_clock_at_the_stated_latency(steps, lanes):
    core = Pipeline(steps, lanes=lanes, max_width=37)
    job, line = FrameJob(core, noise(9, 30)), 30 // lanes
    [(one, _)] = check_core(core, [job], [None], paces=[Pace()])
    [(three, _)] = check_core(Pipeline(steps, lanes=lanes, max_width=37), [job] * 3, [None] * 3, paces=[Pace()])
    assert one == 1 + len(job.beats) + core.lines * line + core.latency  # the 1 sets the frame up
    assert (three - one) / 2 <= len(job.beats) + line + core.latency


@pytest.mark.parametrize(("size", "lanes"), [((1, 1), 1), ((2, 5), 1), ((11, 4), 4), ((12, 7), 2)])
def test_a_fixed_size(size, lanes):
    frames = [noise(*size[::-1], seed=seed) for seed in range(3)]
    check_steps("median sobel:raw" if lanes > 1 else "sobel:raw", lanes=lanes, frames=frames, size=size)
