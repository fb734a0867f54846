"""How fast the simulators are, and how well the link fills the line."""

from functools import partial

from skimage import data

from ninepix.hdl import Pipeline
from ninepix.host import connect, export
from ninepix.sim.benches.drivers import Pace
from ninepix.sim.benches.exact import Plan
from ninepix.sim.benches.launch import launch
from ninepix.sim.jobs import FrameJob
from ninepix.sim.native import NativeModel
from ninepix.sim.virtual import VirtualBoard

from .meters import PER_PIXEL, per_pixel, photograph, seconds
from .pages import Table


def harness() -> Table:
    core = Pipeline("sobel")
    plan = Plan([FrameJob(core, photograph(320, 240))], [None], [Pace()])
    [(clocks, taken)] = launch("exact", export("sobel", name="top"), plan)
    native = partial(NativeModel(core).run, FrameJob(core, photograph(1920, 1080)))
    slow, fast = clocks / taken, native().clocks / seconds(native)
    return [
        ["Harness", "Clocks a second", "Ratio"],
        ["cocotb", round(slow), 1],
        ["native", round(fast), round(fast / slow)],
    ]


def frames() -> Table:
    table: Table = [["Frame", "Pixels a clock", *PER_PIXEL]]
    with connect("sim") as sim:
        for width, height in ((1920, 1080), (3840, 2160), (7680, 4320)):
            figures = per_pixel(
                partial(sim.run, photograph(width, height), "open:cross sobel threshold:64"), width * height
            )
            table.append([f"{width}×{height}", sim.summary.split(", ")[-1].split()[0], *figures])
    return table


def link() -> Table:
    table: Table = [["Board", "Mbaud", "Simulated seconds", "Share of the line rate, each way"]]
    for name, baud in (("icebreaker", 3_000_000), ("icebreaker", 6_000_000), ("ulx3s-25f", 3_000_000)):
        with VirtualBoard(name, baud) as virtual, connect(virtual.port, baud=baud) as board:
            began = virtual.seconds
            pixels = board.run(data.camera(), "close sobel", verify=True).size
            taken = virtual.seconds - began
        table.append([f"`{name}`", baud // 10**6, f"{taken:.2f}", f"{10 * pixels / baud / taken:.1%}"])
    return table
