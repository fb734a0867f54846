"""Arguments that several commands share, and what they mean."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path

from ninepix.golden.pixels import Array
from ninepix.golden.steps import BORDER_MODES

from ..reading import read_image
from .commands import Argument, argument

LANES = argument("--lanes", type=int, default=1, choices=(1, 2, 4, 8, 16), metavar="N", help="pixels a clock: 1 to 16")
BORDER = (
    argument("--border", default="replicate", choices=BORDER_MODES, help="what masks see outside the image"),
    argument("--border-value", type=int, default=0, metavar="V", help="for the constant border (default 0)"),
)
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


def print_table(rows: Mapping[str, object]) -> None:
    width = max(map(len, rows)) + 2
    for name, value in rows.items():
        print(f"{name:{width}}{value}")


def image_of(options: Namespace, path: Path | None = None) -> Array:
    return read_image(path or options.input, page=options.page, background=options.background)
