"""The manual's jobs: a picture of each from its Verilog, and its cost."""

from typing import Any

import numpy as np
from PIL import Image, ImageOps

from ninepix.boards.live import LiveDesign
from ninepix.golden.pixels import Array
from ninepix.host import run
from ninepix.host.demo.samples import samples
from ninepix.host.demo.sheet import contact_sheet
from ninepix.host.demo.showcase import COINS, SUIT
from ninepix.host.overlays import with_records
from ninepix.sim.live import VirtualLive

from .hardware import ECP5, costs
from .pages import DOCS, Table

_HEIGHT = 240
_JOBS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "parts": ("coins.png", COINS, {}),
    "track": ("photo.png", f"{SUIT} track:input:0,255,0", {"channels": 3}),
    "document": ("page.png", "adaptive:51:12", {}),
    "corners": ("camera.png", "fast:50 points", {}),
    "raw": ("mosaic.png", "demosaic:rggb matrix:460,0,0/0,256,0/0,0,400:8 gamma:2.2", {}),
    "monitor": ("photo.png", "blur:5 canny:50:150:8", {}),
}


def _in_colour(image: Array) -> Array:
    return np.asarray(Image.fromarray(image).convert("RGB"))


def _result(name: str, image: Array, steps: str) -> Array:
    if name == "monitor":
        with VirtualLive(LiveDesign("ulx3s-25f", steps)) as live:
            return next(live.screens([run(image, "grey")]))
    result = run(image, steps, verify=True)
    return with_records(_in_colour(image), result) if result.dtype.names else result


def _pictures() -> None:
    inputs, results, folder = samples(), {}, DOCS / "images" / "jobs"
    folder.mkdir(exist_ok=True)
    for name, (file, steps, _) in _JOBS.items():
        results[name] = _result(name, inputs[file], steps)
        pair = Image.fromarray(np.hstack([_in_colour(inputs[file]), _in_colour(results[name])]))
        ImageOps.contain(pair, (4 * _HEIGHT, _HEIGHT), Image.Resampling.LANCZOS).save(
            folder / f"{name}.jpg", quality=88
        )
    captions = {
        "parts": "count and measure",
        "track": "track a colour",
        "corners": "find corners",
        "monitor": "edges on a monitor",
    }
    squares = [
        (
            caption,
            np.asarray(ImageOps.fit(Image.fromarray(results[name]), (len(results[name]),) * 2, centering=(0.2, 0))),
        )
        for name, caption in captions.items()
    ]
    contact_sheet([squares], 303).save(folder / "four.jpg", quality=88)


def jobs() -> Table:
    _pictures()
    results = costs([(steps, "ecp5-25f", ECP5 | {"size": (640, 480), **more}) for _, steps, more in _JOBS.values()])
    rows = zip(_JOBS.values(), results, strict=True)
    return [
        ["Steps", "ECP5 cells", "RAMs", "MHz"],
        *([f"`{steps}`", each.cells, each.rams, round(each.mhz)] for (_, steps, _), each in rows),
    ]
