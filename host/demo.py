"""The demo: scikit-image's bundled photographs through the Verilog, each result verified."""

from collections.abc import Callable
from pathlib import Path

from skimage import data

from ninepix.golden.pixels import Array

from .api import connect
from .sheet import contact_sheet
from .target import Target
from .writing import check_writable, make_folder, save_picture

Row = list[tuple[str, Array]]


def _pipelines(sim: Target, name: str, pipelines: list[str], say: Callable[[str], None]) -> Row:
    image = getattr(data, name)()
    row = [(name, image)]
    for steps in pipelines:
        row.append((steps, sim.run(image, steps, verify=True)))
        say(f"{name:8}{steps:34}exact; {sim.summary}")
    return row


def demo(folder: Path, say: Callable[[str], None]) -> Path:
    """Write the before-and-after picture, and return its path."""
    path = check_writable(make_folder(folder) / "demo.png")
    with connect("sim", progress=True) as sim:
        rows = [
            _pipelines(sim, "camera", ["sobel", "prewitt:l1", "open:cross sobel threshold:64"], say),
            _pipelines(sim, "coins", ["dilate:pyramid:3", "gradient", "close:cross:2 threshold:110"], say),
        ]
    save_picture(path, contact_sheet(rows))
    return path
