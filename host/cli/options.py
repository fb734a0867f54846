"""Arguments that several commands share, and what they mean."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from PIL import Image

from ninepix.golden.errors import UsageError
from ninepix.golden.pixels import Array
from ninepix.golden.steps import BORDER_MODES

from ..api import connect
from ..reading import read_image
from ..sheet import overlay
from ..target import Target
from ..writing import check_format, save_picture, write_image
from .commands import Argument, argument

LANES = argument("--lanes", type=int, default=1, choices=(1, 2, 4, 8, 16), metavar="N", help="pixels a clock: 1 to 16")
BORDER = (
    argument("--border", default="replicate", choices=BORDER_MODES, help="what masks see outside the image"),
    argument("--border-value", type=int, default=0, metavar="V", help="for the constant border (default 0)"),
)
OVERLAY = argument("--overlay", type=Path, metavar="FILE", help="also draw the result on the input, in red")
READING = (
    argument("--page", type=int, metavar="N", help="of an input with several, from 1"),
    argument("--background", type=int, default=255, metavar="V", help="the grey behind transparency (default 255)"),
)


def on(default: str | None) -> tuple[Argument, ...]:
    targets = "sim, golden, virtual, or a serial port or pyserial URL" + f" (default {default})" * bool(default)
    return (
        argument("--on", default=default, required=not default, metavar="TARGET", help=targets),
        argument("--baud", type=int, metavar="N", help="a board's rate (default: try the usual ones)"),
    )


def files(source: str = "IN", result: str = "OUT") -> tuple[Argument, ...]:
    return argument("input", type=Path, metavar=source), argument("output", type=Path, metavar=result)


def target_of(options: Namespace) -> Target:
    return connect(options.on, baud=options.baud, progress=True)


def check_outputs(options: Namespace) -> None:
    """Before the job: the binary result and the overlay can both be written."""
    check_format(options.output)
    if options.overlay:
        check_format(options.overlay, 8)
        if options.overlay.suffix.lower() in (".npy", ".pgm") or options.overlay.resolve() == options.output.resolve():
            raise UsageError(
                f"the overlay is a colour picture of its own, so it cannot be {options.overlay}; use a .png"
            )


def write_outputs(options: Namespace, result: Array, picture: Array, marks: Array) -> None:
    write_image(options.output, result)
    if options.overlay:
        save_picture(options.overlay, Image.fromarray(overlay(picture, marks)))


def print_table(rows: Mapping[str, object]) -> None:
    width = max(map(len, rows)) + 2
    for name, value in rows.items():
        print(f"{name:{width}}{value}")


def image_of(options: Namespace, path: Path | None = None) -> Array:
    return read_image(path or options.input, page=options.page, background=options.background)
