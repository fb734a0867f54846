"""The files that the demo leaves, for the manual's examples. They are drawn, or scikit-image's and free to use."""

from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from skimage import data

from ninepix.golden.cameras import COEFFICIENTS, Calibration
from ninepix.golden.pipeline import model
from ninepix.golden.pixels import Array, Size
from ninepix.golden.steps.lenses import Remap

from ..developing import XYZ_FROM_SRGB
from ..files.writing import encode_picture
from . import drawn

BARREL = -0.7, 0.7  # the distortion of the sample lens: k1 and k2
_SIDE = 256
_CAMERA = [_SIDE, 0, _SIDE // 2, 0, _SIDE, _SIDE // 2, 0, 0, 1]
_FROM_XYZ = np.array([[0.67, -0.06, -0.1], [-0.43, 1.24, 0.21], [-0.09, 0.22, 0.57]])  # of an imagined sensor
_BLACK, _WHITE, _MARGIN = 256, 4095, 16


def _bayer(colours: Array) -> Array:
    """Through a filter that starts with red."""
    y, x = np.indices(colours.shape[:2])
    return colours[y, x, y % 2 + x % 2]


def _raw_file(photograph: Array) -> bytes:
    """A DNG of 12 bits, with a black level and a masked margin."""

    def fractions(code: int, kind: str, values: Array) -> tuple[Any, ...]:
        return code, kind, values.size, [part for value in values.ravel() for part in (round(value * 10000), 10000)]

    from_srgb = _FROM_XYZ @ XYZ_FROM_SRGB
    neutral = from_srgb.sum(axis=1)
    light = _bayer((photograph / 255) ** 2.2 @ from_srgb.T / neutral.max())
    samples = np.rint(_BLACK + np.pad(light, (_MARGIN, 0)) * (_WHITE - _BLACK)).astype(np.uint16)
    code = tifffile.TIFF.TAGS
    tags = [
        (code["DNGVersion"], "B", 4, (1, 4, 0, 0)),
        (code["UniqueCameraModel"], "s", 0, "ninepix demo"),
        (code["CFARepeatPatternDim"], "H", 2, (2, 2)),
        (code["CFAPattern"], "B", 4, (0, 1, 1, 2)),
        (code["ActiveArea"], "H", 4, (_MARGIN, _MARGIN, *samples.shape)),
        (code["BlackLevel"], "H", 1, _BLACK),
        (code["WhiteLevel"], "H", 1, _WHITE),
        fractions(code["ColorMatrix1"], "2i", _FROM_XYZ),
        fractions(code["AsShotNeutral"], "2I", neutral / neutral.max()),
    ]
    tifffile.imwrite(file := BytesIO(), samples, photometric="cfa", extratags=tags, metadata=None)
    return file.getvalue()


def lens(k1: float, k2: float) -> Remap:
    camera, distortion = np.reshape(_CAMERA, (3, 3)), np.pad([k1, k2], (0, COEFFICIENTS - 2))
    return Remap.of(Calibration(Size(_SIDE, _SIDE), camera, distortion, np.eye(3), camera).positions())


def bent_board() -> Array:
    """A chessboard through the sample lens."""
    return model(np.tile(data.checkerboard()[::2, ::2], (3, 3))[:_SIDE, :_SIDE], lens(0.8, 0))


def passing_horse() -> list[Array]:
    """A recording that starts with the scene alone."""
    scene, horse = data.camera()[::2, ::2], np.pad(~data.horse()[::4, ::4], [(160, 14), (0, 156)])
    return [scene, *(np.where(np.roll(horse, x, 1), np.uint8(255), scene) for x in range(0, 150, 50))]


def _recording(frames: list[Array]) -> bytes:
    tifffile.imwrite(file := BytesIO(), np.array(frames), imagej=True, metadata={"axes": "TYX", "fps": 2})
    return file.getvalue()


def sample_files() -> dict[str, bytes]:
    """By their names."""
    astronaut = data.astronaut()
    left, right = (model(view, "grey shrink:2") for view in data.stereo_motorcycle()[:2])
    pictures = {
        "photo.png": model(astronaut[:384], "resize:640x480"),
        "coins.png": data.coins(),
        "camera.png": data.camera(),
        "page.png": data.page(),
        "moon.png": data.moon(),
        "mosaic.png": np.rint(_bayer(255 * (astronaut / 255) ** 2.2 * (256 / 460, 1, 256 / 400))).astype(np.uint8),
        "left.png": left,
        "right.png": right,
        "bent.png": bent_board(),
        "shape.png": ~data.horse()[::2, ::2],
        "eye.png": drawn.eye(0)[0],
        "blob.png": drawn.star("drop", 0)[0],
    }
    calibration = {
        "image_width": _SIDE,
        "image_height": _SIDE,
        "camera_matrix": _CAMERA,
        "distortion_coefficients": [*BARREL, 0, 0],
    }
    return {name: encode_picture(Path(name), picture) for name, picture in pictures.items()} | {
        "shot.dng": _raw_file(data.coffee()),
        "passing.tif": _recording(passing_horse()),
        "lens.yml": "".join(f"{name}: {value}\n" for name, value in calibration.items()).encode(),
    }
