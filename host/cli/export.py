"""The commands for a core in a design of your own."""

import json
from argparse import SUPPRESS, Namespace
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ninepix.golden.errors import UsageError
from ninepix.golden.pixels import Array, top_of

from .. import exports, reports
from ..files.options import Reading
from ..files.paths import check_distinct, check_writable, write_files
from ..files.reading import decode_one, picture_of, rescale
from ..files.step_files import files_named
from .commands import argument, command, section
from .further_inputs import WITH_NAME, further_files, further_names
from .options import (
    BITS_AS_DEPTH,
    BORDER,
    CORE_PIXELS,
    LANES,
    READING,
    STORED_BITS,
    core_pixels,
    given,
    print_table,
    reading_of,
    size,
)

_OPTIONS: dict[str, dict[str, Any]] = {
    "ports": {
        "metavar": "KIND",
        "help": "axis: AXI4-Stream video (default); dma: a packet a frame; video: de and syncs",
    },
    "size": {"type": size, "metavar": "WxH", "help": "a smaller core, for frames of this size alone"},
    "live": {"action": "store_true", "help": "an input port for each parameter, such as a threshold"},
    "registers": {"action": "store_true", "help": "the size and the parameters on AXI4-Lite; also writes a C header"},
    "aligned": {"action": "store_true", "help": "pad the ports' pixels to whole bytes, as a frame buffer has them"},
    "obey_tlast": {"action": "store_true", "help": "end a line at tlast, so that a lost pixel spoils one line only"},
    "family": {"metavar": "NAME", "help": "generic (default); ecp5 or ice40: with line memory that suits that FPGA"},
    "max_width": {"type": int, "metavar": "W", "help": "the longest line (default 1920)"},
    "form": {
        "metavar": "FORM",
        "help": "how the arithmetic is built: auto, factored, columns, reuse, both, direct or window",
    },
    "whole_beats": {"action": "store_true", "help": "a smaller core, for widths that the lanes divide"},
    "max_radius": {"type": int, "metavar": "N", "help": "the largest disc of skeleton and reconstruct (default 509)"},
    "tile": {
        "type": int,
        "metavar": "SIDE",
        "help": "the side of the tile that rays holds, a power of two (default 128)",
    },
}
_CORE = (
    argument("steps", nargs="+", metavar="STEP", help="see ninepix steps; or reconstruct[:ELEMENT] or rays, alone"),
    section("the core's pixels", WITH_NAME, LANES, *CORE_PIXELS, *BORDER),
    section(
        "the core's ports and size",
        *(argument(f"--{name.replace('_', '-')}", default=SUPPRESS, **details) for name, details in _OPTIONS.items()),
    ),
)


def _given(options: Namespace) -> dict[str, Any]:
    return given(options, "lanes", "border", "border_value", *_OPTIONS) | core_pixels(options) | further_names(options)


def _bench_image(path: Path, options: Namespace) -> Array:
    """As `run` would read it for this depth; but not turned upright, as that would change a mosaic's pattern."""
    pixels = core_pixels(options)
    how = replace(reading_of(options, [path]), colour=pixels.get("channels", 1) > 1, upright=False)
    image = picture_of(decode_one(path, how), path, how)
    is_skeleton = [word.partition(":")[0] for word in " ".join(options.steps).split()] == ["skeleton"]
    depth = pixels.get("depth", 1 if is_skeleton else 8)
    return rescale(image, top_of(options.bits or 8 * image.itemsize), top_of(depth))


def _refuse_reading_options(options: Namespace) -> None:
    for field in fields(Reading):
        if field.name not in ("bits", "colour") and getattr(options, field.name, field.default) != field.default:
            is_size = field.name in ("width", "height")
            remedy = "a core's size is --size WxH, or --max-width" if is_size else "give that, or leave it out"
            remedy = "to pad the ports, write --aligned" if field.name == "align" else remedy
            raise UsageError(f"--{field.name} is about the image of --testbench; {remedy}")


@command(
    "export open:cross sobel -o edges.v --name edges --lanes 4 --max-width 1920",
    *_CORE,
    argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE.v",
        help="the Verilog file to write; a bench or a C header goes beside it",
    ),
    argument("--name", default="ninepix_core", metavar="MODULE", help="the top module's name (default ninepix_core)"),
    argument("--testbench", type=Path, metavar="IMAGE", help="also write a self-checking bench that sends this image"),
    section("reading the image of --testbench (--bits also sets the core's depth)", *STORED_BITS, *READING),
)
def export(options: Namespace) -> None:
    """Write a pipeline as one Verilog file, for a design of your own."""
    output, inputs = check_writable(options.output), files_named(options.steps)
    image, settings = None, _given(options)
    if options.testbench:
        inputs.append(options.testbench)
        image = _bench_image(options.testbench, options)
        if files := further_files(options):
            inputs += filter(None, files.values())
            settings["inputs"] = {name: path and _bench_image(path, options) for name, path in files.items()}
    else:
        _refuse_reading_options(options)
    texts = exports.export_files(options.steps, output.name, name=options.name, testbench=image, **settings)
    contents = {output.with_name(name): text.encode("utf-8", "backslashreplace") for name, text in texts.items()}
    for path in contents:
        check_distinct("the output", path, inputs)
    write_files(contents)
    print(f"{output}: module {options.name}", *map(str, list(contents)[1:]), sep="\n")


@command(
    "report sobel:l1 --part hx8k --max-width 640",
    *_CORE,
    BITS_AS_DEPTH,
    argument("--part", required=True, metavar="PART", help="hx8k, up5k, ecp5-25f, ecp5-85f, or xc7 for counts alone"),
    argument("--seeds", type=int, default=3, metavar="N", help="placements to take the median of (default 3)"),
    argument("--json", action="store_true", help="print the figures as JSON"),
)
def report(options: Namespace) -> None:
    """Place and route a pipeline, and give its area and its estimated speed."""
    from ninepix.boards.synthesis import Cost
    from ninepix.boards.xilinx import XilinxCost

    figures = reports.report(options.steps, options.part, seeds=options.seeds, **_given(options))
    if options.json:
        print(json.dumps(figures, indent=2))
        return
    if options.part == "xc7":
        print_table(XilinxCost(**{field.name: figures[field.name] for field in fields(XilinxCost)}).summary())
        return
    rates = f"{figures['mpixels_per_second']:.0f} Mpixel/s, {figures['mpixels_per_second_per_cell']:.3f} for each cell"
    summary = Cost(**{field.name: figures[field.name] for field in fields(Cost)}).summary()
    modes = ", ".join(figures["video_modes"]) or "none"
    print_table({**summary, "throughput": rates, "video modes": f"{modes}, for this core's width and rate"})
