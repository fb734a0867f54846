"""DNG files made from photographs, as a camera with a known colour response would have taken them."""

import numpy as np
import tifffile
from scipy import ndimage

XYZ_FROM_SRGB = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
DAYLIGHT = np.array([[0.67, -0.06, -0.1], [-0.43, 1.24, 0.21], [-0.09, 0.22, 0.57]])
TUNGSTEN = np.array([[0.95, -0.35, 0.05], [-0.2, 1.0, 0.3], [0.0, 0.08, 0.75]])
D65, LIGHT_A = 21, 17


def mosaic_of(image, pattern):
    channels = np.reshape(["rgb".index(colour) for colour in pattern], (2, 2))
    y, x = np.indices(image.shape[:2])
    return image[y, x, channels[y % 2, x % 2]]


def rationals(code, values, kind="2i"):
    pairs = [part for value in np.ravel(values) for part in (round(value * 10000), 10000)]
    return code, kind, np.size(values), pairs


def write_dng(
    path,
    photograph,
    pattern="rggb",
    margin=(0, 0, 0, 0),
    black=(64, 64, 64, 64),
    white=1023,
    orientation=1,
    matrices=((D65, DAYLIGHT),),
    cast=(1.0, 1.0, 1.0),
    blur=1.0,
    without=(),
    extra=(),
):
    """`margin` is above, left, below and right. With no `pattern`, it is a linear DNG of three channels.

    `blur` is the lens's, in pixels. These photographs were scaled down, and are sharper than what a sensor gets.
    """
    from_srgb = DAYLIGHT @ XYZ_FROM_SRGB * np.reshape(cast, (3, 1))
    neutral = from_srgb.sum(axis=1)
    light = (photograph / 255) ** 2.2 @ from_srgb.T / neutral.max()
    light = ndimage.gaussian_filter(light, (blur, blur, 0))
    height, width = photograph.shape[:2]
    if pattern:
        light, dark = mosaic_of(light, pattern), np.tile(np.reshape(black, (2, 2)), (height, width))[:height, :width]
    else:
        dark = np.array(black)
    samples = np.rint(dark + light * (white - max(black))).clip(0, white).astype(np.uint16)
    above, left, below, right = margin
    samples = np.pad(samples, [(above, below), (left, right), (0, 0)][: samples.ndim], constant_values=black[0])

    tags = [
        (50706, "B", 4, (1, 4, 0, 0)),
        (271, "s", 0, "Test"),
        (272, "s", 0, "Camera"),
        (50708, "s", 0, "Test Camera"),
        (274, "H", 1, orientation),
        (50829, "H", 4, (above, left, above + height, left + width)),
        (50714, "H", len(black), black),
        (50717, "H", 1 if pattern else 3, white if pattern else [white] * 3),
        rationals(50728, neutral / neutral[1], "2I"),
    ]
    if pattern:
        colours = ["rgb".index(colour) for colour in pattern]
        tags += [(33421, "H", 2, (2, 2)), (33422, "B", 4, colours), (50713, "H", 2, (2, 2))]
    for index, (illuminant, matrix) in enumerate(matrices):
        tags += [rationals(50721 + index, matrix), (50778 + index, "H", 1, illuminant)]
    kind = {"photometric": "cfa"} if pattern else {"photometric": "linear_raw", "planarconfig": "contig"}
    tags = [*(tag for tag in tags if tag[0] not in without), *extra]
    tifffile.imwrite(path, samples, **kind, extratags=tags, metadata=None)
