"""Writing files: exactly, and whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from ninepix.golden.errors import NinepixError, UsageError
from ninepix.golden.pixels import as_image, top_of

# For each ending: Pillow's name for the format, and the most bits that it holds.
_FORMATS = {
    ".png": ("PNG", 16),
    ".tif": ("TIFF", 16),
    ".tiff": ("TIFF", 16),
    ".pgm": ("PPM", 16),
    ".pbm": ("PPM", 1),
    ".bmp": ("BMP", 8),
    ".gif": ("GIF", 8),
    ".pcx": ("PCX", 8),
    ".webp": ("WEBP", 8),
    ".npy": ("", 32),
}
_OPTIONS: dict[str, dict[str, object]] = {"WEBP": {"lossless": True}, "TIFF": {"compression": "tiff_adobe_deflate"}}


def check_writable(path: Path) -> Path:
    """Refuse, before the job starts, a file that could not be written after it."""
    if os.path.isdir(path):
        raise NinepixError(f"cannot write {path}: it is a folder; name a file")
    if not os.path.isdir(path.parent):
        raise NinepixError(f"cannot write {path}: there is no folder {path.parent}; make it first")
    if not os.access(path.parent, os.W_OK):
        raise NinepixError(f"cannot write {path}: no permission; choose another folder")
    return path


def is_image_name(path: Path) -> bool:
    return path.suffix.lower() in (*_FORMATS, ".jpg", ".jpeg")


def check_format(path: Path, bits: int = 1) -> Path:
    return check_writable(check_ending(path, bits))


def check_ending(path: Path, bits: int) -> Path:
    """Refuse a name whose format would not keep values of so many bits."""
    suffix = path.suffix.lower()
    choices = ", ".join(name for name, (_, most) in _FORMATS.items() if most >= bits)
    if suffix in (".jpg", ".jpeg"):
        raise UsageError(f"cannot write {path}: JPEG is lossy and would change the result; use {choices}")
    if suffix not in _FORMATS:
        raise UsageError(f"cannot write {path}: its ending names no image format; use {choices}")
    if bits > _FORMATS[suffix][1]:
        values = "signed responses" if bits > 16 else "grey values" if bits <= 8 else "16-bit values"
        raise UsageError(f"cannot write {path}: {suffix} does not hold {values}; use {choices}")
    return path


def make_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise NinepixError(f"cannot make the folder {path}: {error.strerror}") from None
    return path


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A path to write to. It takes the place of `path` if the block ends well, and is removed if not."""
    final = Path(os.path.realpath(check_writable(path)))
    partial = final.with_name(f".ninepix-{secrets.token_hex(4)}{path.suffix}")
    try:
        if final.exists() and not final.is_file():
            raise NinepixError(f"cannot write {path}: it is not a plain file")
        partial.touch(exist_ok=False)
        yield partial
        partial.replace(final)
    except OSError as error:
        raise NinepixError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if partial.exists():
            partial.unlink()


def _save(picture: Image.Image, partial: Path, path: Path) -> None:
    name = _FORMATS[path.suffix.lower()][0]
    try:
        picture.save(partial, name, **_OPTIONS.get(name, {}))
    except ValueError as error:  # such as WebP's limit on the size
        raise NinepixError(f"cannot write {path}: {error}; use .png") from None


def save_picture(path: Path, picture: Image.Image) -> None:
    with atomic(path) as partial:
        _save(picture, partial, path)


@contextmanager
def staged_image(path: Path, image: ArrayLike) -> Iterator[None]:
    """Write an image, which appears only if the block ends well too."""
    array, bits, suffix = np.asarray(image), 32, path.suffix.lower()
    if not (array.ndim == 3 and array.dtype == np.int32):
        array, bits = as_image(array)
        if suffix == ".pbm" and np.isin(array, (0, top_of(bits))).all():
            array, bits = array > 0, 1
    with atomic(check_format(path, bits)) as partial:
        if suffix == ".npy":
            with partial.open("wb") as file:
                np.save(file, array)
        else:
            _save(Image.fromarray(array), partial, path)
        yield


def write_image(path: str | PathLike[str], image: ArrayLike) -> None:
    """Save an array in the format that the name ends with. True becomes 255. Raw responses go to `.npy` only."""
    with staged_image(Path(path), image):
        pass
