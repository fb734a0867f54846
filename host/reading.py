"""The one image reader: any file becomes an upright grey array of 8 or 16 bits."""

import logging
from os import PathLike
from pathlib import Path

import numpy as np
from PIL import UnidentifiedImageError

from ninepix.golden.errors import NinepixError, require_range
from ninepix.golden.pixels import Array, container

from .decoders import Decoded, decode

_log = logging.getLogger("ninepix")
_LUMA = np.array([299, 587, 114])  # BT.601, in thousandths
_ROWS = 64  # at a time, since the sums are 64 bits wide


def rescale(image: Array, top: int, new_top: int) -> Array:
    """Map 0..top onto 0..new_top, to the nearest value."""
    kind = container(new_top.bit_length())
    if top == new_top:
        return image.astype(kind, copy=False)
    return ((2 * np.arange(top + 1) * new_top + top) // (2 * top)).astype(kind)[image]


def _grey(samples: Array, top: int, background: int, premultiplied: bool) -> Array:
    """Luma over the background, rounded once."""
    channels = samples.shape[2]
    wide = samples.astype(np.int64)
    luma = wide[..., :3] @ _LUMA if channels >= 3 else 1000 * wide[..., 0]
    alpha = top if channels % 2 else wide[..., -1]
    blend = luma * (top if premultiplied else alpha) + 1000 * background * (top - alpha)
    return np.minimum((blend + 500 * top) // (1000 * top), top).astype(samples.dtype)


def _upright(image: Array, orientation: int) -> Array:
    turned = image.T if orientation in (5, 6, 7, 8) else image
    return turned[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def _decoded(path: Path, page: int | None) -> Decoded:
    try:
        return decode(path, page)
    except NinepixError as error:
        cause = str(error)
    except FileNotFoundError:
        cause = "there is no such file"
    except UnidentifiedImageError:
        cause = "it is not an image in a known format (PNG, TIFF, PGM, PBM, BMP, JPEG, GIF, WebP, PCX or .npy)"
    except MemoryError:
        raise
    except Exception as error:  # each decoder has its own errors for a damaged file
        cause = getattr(error, "strerror", None) or f"it is damaged or unsupported ({error}); save it again"
    raise NinepixError(f"cannot read {path}: {cause}")


def read_image(path: str | PathLike[str], *, page: int | None = None, background: int = 255) -> Array:
    """Read a picture as uint8, or as uint16 if it has more than 8 bits. The format is known by content.

    Colour becomes BT.601 luma. What is transparent is laid over `background`, a grey from 0 to 255. `page` counts
    from 1, and is needed for a file that has several.
    """
    background = require_range("the background", background, 0, 255)
    decoded = _decoded(Path(path), page)
    top = 255 if decoded.top <= 255 else 65535
    samples = rescale(np.atleast_3d(decoded.samples), decoded.top, top)
    if samples.shape[2] % 2 == 0 and samples[..., -1].min() < top:
        shade = "white; --background sets another grey" if background == 255 else f"grey {background}"
        _log.warning("%s has transparent parts, which are laid over %s", path, shade)
    if samples.shape[2] == 1:
        image = samples[..., 0]
    else:
        bands = (samples[row : row + _ROWS] for row in range(0, len(samples), _ROWS))
        image = np.concatenate([_grey(band, top, background * top // 255, decoded.premultiplied) for band in bands])
    return np.require(_upright(image, decoded.orientation), requirements=["C", "W"])
