"""The command that sends images through a pipeline."""

import logging
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from ninepix.golden.errors import NinepixError, UsageError
from ninepix.golden.pixels import MAX_DEPTH, top_of
from ninepix.golden.steps import Border, Step, check_pipeline, is_raw

from ..api import connect
from ..reading import rescale
from ..target import Target
from ..textfiles import load_steps
from ..writing import check_format, make_folder, write_image
from .commands import argument, command
from .options import BORDER, LANES, READING, image_of, on


def _is_folder(word: str) -> bool:
    return word.endswith("/") or Path(word).is_dir()


def _names_step(word: str) -> bool:
    try:
        return bool(load_steps(word))
    except NinepixError:
        return False


def _run_one(target: Target, source: Path, result: Path, steps: Sequence[Step], options: Namespace) -> None:
    image = image_of(options, source)
    stored = 8 * image.itemsize
    depth = options.depth or stored
    check_format(result, 32 if is_raw(steps[-1]) else 16 if depth > 8 else 1)
    pixels = rescale(image, top_of(stored), top_of(depth))
    pixels = target.run(
        pixels, steps, border=options.border, border_value=options.border_value, depth=depth, verify=options.verify
    )
    write_image(result, pixels if is_raw(steps[-1]) else rescale(pixels, top_of(depth), 255 if depth <= 8 else 65535))
    verified = "; matches the golden model" if options.verify else ""
    tqdm.write(f"{result}: {image.shape[1]}x{image.shape[0]}, {target.summary}{verified}")


def _results_in(folder: Path, sources: Sequence[Path], suffix: str) -> list[Path]:
    results = [folder / f"{source.stem}.{suffix.lstrip('.')}" for source in sources]
    taken = {source.resolve(): f"the input {source}" for source in sources}
    for source, result in zip(sources, results, strict=True):
        if result.resolve() in taken:
            raise UsageError(
                f"the result of {source} would replace {taken[result.resolve()]}; use another folder or name"
            )
        taken[result.resolve()] = f"that of {source}"
    return results


@command(
    "run photo.png edges.png open:cross sobel threshold:64 --verify",
    argument("words", nargs="+", metavar="ARGUMENT", help="inputs, the output, and steps; @FILE is a file of steps"),
    *on("sim"),
    LANES,
    *BORDER,
    argument("--depth", type=int, metavar="BITS", help="scale the pixels to this depth, 1 to 16, for the run"),
    argument("--verify", action="store_true", help="fail unless the golden model gives the same bits"),
    argument("--vcd", type=Path, metavar="FILE", help="save the simulation's waveforms"),
    argument("--format", metavar="ENDING", help="of the files written to a folder (default png)"),
    *READING,
)
def run(options: Namespace) -> None:
    """Send images through a pipeline.

      ninepix run IN OUT STEP...
      ninepix run IN... FOLDER/ STEP...

    steps:
      sobel, prewitt, scharr, kirsch      [:max|l1|direction|raw]
      dilate, erode, open, close,
      gradient, tophat, blackhat          [:ELEMENT[:N]]
      threshold:T, invert, median, blur
      thin[:N], despur:N, branchpoints, endpoints, lut:FILE

    ELEMENT is square, cross, hline, vline, pyramid, or nine weights such as x,0,x,0,5,0,x,0,x.
    """
    words = options.words
    folders = (i for i, word in enumerate(words) if i and _is_folder(word) and (i == 1 or not _names_step(word)))
    folder = next(folders, None)
    count = folder or 1
    if len(words) < count + 2:
        raise UsageError("run takes an input, an output and at least one step; see ninepix run --help")
    if Path(words[count + 1]).is_file() and not _names_step(words[count + 1]):
        raise UsageError(f"{words[count + 1]} is a file, not a step; for many inputs, name the output folder with a /")
    steps, sources = load_steps(words[count + 1 :]), [Path(word) for word in words[:count]]
    check_pipeline(
        steps, MAX_DEPTH if options.depth is None else options.depth, Border(options.border, options.border_value)
    )
    if folder:
        results = _results_in(Path(words[folder]), sources, options.format or ("npy" if is_raw(steps[-1]) else "png"))
        make_folder(Path(words[folder]))
    else:
        results = [Path(words[1])]
    check_format(results[0], 32 if is_raw(steps[-1]) else 1)

    failures = 0
    with connect(options.on, lanes=options.lanes, baud=options.baud, vcd=options.vcd, progress=True) as target:
        for source, result in zip(tqdm(sources, disable=count == 1 or None, leave=False), results, strict=True):
            try:
                _run_one(target, source, result, steps, options)
            except NinepixError as error:
                if count == 1:
                    raise
                failures += 1
                logging.getLogger("ninepix").error("%s", error if str(source) in str(error) else f"{source}: {error}")
    if failures:
        raise NinepixError(f"{failures} of {count} files failed")
