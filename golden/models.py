"""The right answers. Each model follows its definition directly: whole masks, wide sums, no sharing."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import assert_never

import numpy as np
from numpy.typing import ArrayLike

from .elements import OFFSETS, Element
from .masks import BLUR, Mask
from .pixels import Array, as_image, top_of
from .steps import (
    REPLICATE,
    Blur,
    Border,
    Despur,
    Edges,
    Invert,
    Lookup,
    Median,
    Morphology,
    Step,
    Thin,
    Threshold,
    check_pipeline,
    is_raw,
)
from .tables import Table
from .text import Steps, parse

_FAR = 1 << 24  # stands for infinity: no weight brings it back into the pixel range


def taps(image: Array, border: Border) -> list[Array]:
    """The image as each of the nine window positions sees it, in raster order."""
    if border.mode == "constant":
        padded = np.pad(image, 1, constant_values=border.value)
    else:
        padded = np.pad(image, 1, mode="edge" if border.mode == "replicate" else "reflect")
    height, width = image.shape
    return [padded[1 + dy : 1 + dy + height, 1 + dx : 1 + dx + width] for dy, dx in OFFSETS]


def correlate(image: Array, masks: Sequence[Mask], border: Border) -> list[Array]:
    window = taps(image, border)
    return [reduce(np.add, (weight * tap for weight, tap in zip(mask, window, strict=True))) for mask in masks]


def dilate(image: Array, element: Element, top: int) -> Array:
    window = dict(zip(OFFSETS, taps(image, Border("constant", -_FAR)), strict=True))
    return reduce(np.maximum, (window[-dy, -dx] + weight for (dy, dx), weight in element.points.items())).clip(0, top)


def erode(image: Array, element: Element, top: int) -> Array:
    window = dict(zip(OFFSETS, taps(image, Border("constant", _FAR)), strict=True))
    return reduce(np.minimum, (window[offset] - weight for offset, weight in element.points.items())).clip(0, top)


def _morphology(image: Array, step: Morphology, top: int) -> Array:
    def grow(image: Array) -> Array:
        return reduce(lambda grown, _: dilate(grown, step.element, top), range(step.repeats), image)

    def shrink(image: Array) -> Array:
        return reduce(lambda shrunk, _: erode(shrunk, step.element, top), range(step.repeats), image)

    return {
        "dilate": lambda: grow(image),
        "erode": lambda: shrink(image),
        "open": lambda: grow(shrink(image)),
        "close": lambda: shrink(grow(image)),
        "gradient": lambda: grow(image) - shrink(image),
        "tophat": lambda: image - grow(shrink(image)),
        "blackhat": lambda: shrink(grow(image)) - image,
    }[step.operator]()


def _edges(image: Array, step: Edges, border: Border) -> Array:
    responses = correlate(image, step.masks, border)
    if step.output == "raw":
        return np.stack(responses, axis=-1)
    if step.output == "l1":
        return abs(responses[0]) + abs(responses[1])
    compass = responses if len(responses) == 8 else [*responses, *(-response for response in responses)]
    return reduce(np.maximum, compass) if step.output == "max" else np.argmax(compass, axis=0)


def _look_up(image: Array, tables: Sequence[Table]) -> Array:
    shape = (image != 0).astype(np.uint16)
    for table in tables:
        index = reduce(np.add, (tap << k for k, tap in enumerate(taps(shape, Border("constant")))))
        shape = np.array(table, np.uint16)[index]
    return shape


def until_stable(image: Array, change: Callable[[Array], Array]) -> Array:
    while not np.array_equal(changed := change(image), image):
        image = changed
    return changed


def _apply(image: Array, step: Step, top: int, border: Border) -> Array:
    match step:
        case Edges():
            return _edges(image, step, border)
        case Morphology():
            return _morphology(image, step, top)
        case Threshold():
            return np.where(image > step.level, top, 0)
        case Invert():
            return top - image
        case Median():
            return np.sort(taps(image, border), axis=0)[4]
        case Blur():
            return (correlate(image, [BLUR], border)[0] + 8) >> 4
        case Thin(repeats=None):
            return until_stable(image, lambda shape: _look_up(shape, Thin(1).tables)) * top
        case Lookup() | Thin() | Despur():
            return _look_up(image, step.tables) * top
        case _:
            assert_never(step)


def model(image: ArrayLike, steps: Steps, *, depth: int | None = None, border: Border | str = REPLICATE) -> Array:
    """Run a pipeline in NumPy. Pictures come back as uint8 or uint16, and raw responses as int32."""
    pixels, depth = as_image(image, depth)
    pipeline, border = parse(steps), Border.of(border)
    check_pipeline(pipeline, depth, border)
    top, kind = top_of(depth), pixels.dtype
    for step in pipeline:
        wide = _apply(pixels.astype(np.int32), step, top, border)
        pixels = wide if is_raw(step) else wide.clip(0, top).astype(kind)
    return pixels
