"""The pictures that the demo leaves, for the manual's examples. They are drawn, or scikit-image's and free to use."""

import numpy as np
from skimage import data

from ninepix.golden.pipeline import model
from ninepix.golden.pixels import Array

from . import drawn


def _sensed(photograph: Array) -> Array:
    """As a sensor would give it: linear, too green, and through a Bayer filter that starts with red."""
    y, x = np.indices(photograph.shape[:2])
    linear = 255 * (photograph / 255) ** 2.2 * (256 / 460, 1, 256 / 400)
    return np.rint(linear[y, x, y % 2 + x % 2]).astype(np.uint8)


def samples() -> dict[str, Array]:
    """By their files' names."""
    astronaut = data.astronaut()
    return {
        "photo.png": model(astronaut[:384], "resize:640x480"),
        "coins.png": data.coins(),
        "camera.png": data.camera(),
        "page.png": data.page(),
        "mosaic.png": _sensed(astronaut),
        "shape.png": ~data.horse()[::2, ::2],
        "eye.png": drawn.eye(0)[0],
        "blob.png": drawn.star("drop", 0)[0],
    }
