"""The skeleton codec's sizes and speed, beside other codes."""

import heapq
import io
import shutil
import string
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

from ninepix.golden.pixels import Array
from ninepix.host import compress, decompress

from .meters import PER_PIXEL, bilevel, per_pixel, seconds
from .pages import Table


def _saved(image: Array, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, **options)
    return file.getvalue()


def _huffman(image: Array) -> int:
    """Without its table, which favours it."""
    counts, bits = sorted(np.unique(np.packbits(image, axis=1), return_counts=True)[1].tolist()), 0
    while len(counts) > 1:
        merged = heapq.heappop(counts) + heapq.heappop(counts)
        heapq.heappush(counts, merged)
        bits += merged
    return -(-bits // 8)


def _group4(image: Array) -> int:
    """The payload of one strip, in the better polarity."""
    files = (_saved(each, "TIFF", compression="group4", strip_size=1 << 30) for each in (image, ~image))
    return min(Image.open(io.BytesIO(file)).tag_v2[279][0] for file in files)  # type: ignore[attr-defined]


def _jbig(image: Array) -> int:
    if not shutil.which("pbmtojbg"):
        raise SystemExit("the codec's table needs pbmtojbg; on Debian or Ubuntu: sudo apt install jbigkit-bin")
    return len(subprocess.run(["pbmtojbg", "-q"], input=_saved(image, "PPM"), capture_output=True, check=True).stdout)


def _ours(image: Array, code: str) -> int:
    file = compress(image, code=code)
    np.testing.assert_array_equal(decompress(file), image)
    return len(file)


def _glyph(letter: str) -> Array:
    picture = Image.new("1", (64, 64), 1)
    ImageDraw.Draw(picture).text((32, 32), letter, 0, ImageFont.load_default(62), "mm")
    return np.asarray(picture)


def sizes(images: Path) -> Table:
    sets = {
        "silhouettes": bilevel(images / "shapes"),
        "fax pages": bilevel(images / "fax"),
        "glyphs, 64×64": [_glyph(letter) for letter in string.ascii_letters + string.digits],
    }
    codes: dict[str, Callable[[Array], int]] = {
        "raw, 1 bit a pixel": lambda image: np.packbits(image, axis=1).size,
        "PCX": lambda image: len(_saved(image, "PCX")),
        "byte-wise Huffman": _huffman,
        "PNG, optimised": lambda image: len(_saved(image, "PNG", optimize=True)),
        "`.skel`, the paper's code": partial(_ours, code="base3"),
        "`.skel`, default": partial(_ours, code="entropy"),
        "Group 4": _group4,
        "JBIG1": _jbig,
    }
    heading = ["Bytes in all", *(f"{len(members)} {name}" for name, members in sets.items())]
    return [heading, *([name, *(sum(map(code, members)) for members in sets.values())] for name, code in codes.items())]


def speed(images: Path) -> Table:
    table: Table = [["Page", "Object", "PNG save, ms", "Compress, × PNG", "Decompress, × PNG"]]
    for number, page in enumerate(bilevel(images / "fax"), 1):
        png = seconds(partial(_saved, page, "PNG", optimize=True))
        for name, invert in (("ink", True), ("paper", False)):
            pack = partial(compress, page, "square", invert=invert)
            ratios = (f"{seconds(work) / png:.1f}" for work in (pack, partial(decompress, pack())))
            table.append([number, name, round(1000 * png), *ratios])
    return table


def scaling() -> Table:
    def round_trip(image: Array) -> Array:
        return decompress(compress(image, "square"))

    table: Table = [["Image", "Size", *PER_PIXEL]]
    for height, width in ((2376, 1728), (7514, 5464)):
        y, x = np.linspace(-1, 1, height)[:, None], np.linspace(-1, 1, width)
        text = np.tile(data.page() < 110, (40, 15))[:height, :width]
        for name, image in (("text", text), ("solid ellipse", np.hypot(x, y) < 0.98)):
            table.append([name, f"{width}×{height}", *per_pixel(partial(round_trip, image), image.size)])
    return [table[0], *sorted(table[1:], key=lambda row: str(row[0]))]
