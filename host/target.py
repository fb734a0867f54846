"""The one interface of everything that can run a job, and the golden model behind it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from tqdm import tqdm

from ninepix.golden import skeletons
from ninepix.golden.errors import NinepixError
from ninepix.golden.models import model, until_stable
from ninepix.golden.pixels import Array, as_image
from ninepix.golden.polar import Fan, map_rays, to_rays
from ninepix.golden.radial import Rule, boundaries, least_squares
from ninepix.golden.steps import Border, Step, Thin, check_pipeline
from ninepix.golden.text import Steps

from .textfiles import load_steps


def require_same(result: Array, expected: Array) -> None:
    wrong = (result != expected).reshape(*result.shape[:2], -1).any(axis=2)
    if wrong.any():
        y, x = np.unravel_index(wrong.argmax(), wrong.shape)
        raise NinepixError(
            f"{wrong.sum()} of {wrong.size} pixels differ from the golden model; the first is at x={x}, y={y}: "
            f"{result[y, x]} where {expected[y, x]} is right"
        )


class Target(ABC):
    """A place to run jobs. `connect` makes one; close it, or use it in a `with` block."""

    summary = ""
    """A line about what the latest job cost."""

    _thinning = Thin(1)
    """What one pass does for a `thin` that runs until nothing changes."""

    def __init__(self, progress: bool = False) -> None:
        self._shows_progress = progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:  # noqa: B027 (most targets hold nothing)
        pass

    def run(
        self,
        image: ArrayLike,
        steps: Steps,
        *,
        border: str = "replicate",
        border_value: int = 0,
        depth: int | None = None,
        verify: bool = False,
    ) -> Array:
        """Send a 2-D array of whole numbers through a pipeline. With `verify`, also check it against the model."""
        pipeline, outside = load_steps(steps), Border(border, border_value)
        pixels, depth = as_image(image, depth)
        check_pipeline(pipeline, depth, outside)
        self._begin()
        result = pixels
        for endless, group in groupby(pipeline, lambda step: step == Thin()):
            if endless:
                result = until_stable(result, lambda shape: self._run(shape, [self._thinning], depth, outside))
            else:
                result = self._run(result, list(group), depth, outside)
        if verify:
            require_same(result, model(pixels, pipeline, depth=depth, border=outside))
        return result

    @abstractmethod
    def info(self) -> dict[str, str]:
        """What the target is and what it can do."""

    def _begin(self) -> None:  # noqa: B027 (most targets count nothing)
        """Start counting the cost of a new job."""

    @abstractmethod
    def _run(self, image: Array, steps: Sequence[Step], depth: int, border: Border) -> Array: ...

    @abstractmethod
    def _skeleton(self, shape: Array, element: str) -> Array: ...

    @abstractmethod
    def _reconstruct(self, skeleton: Array, element: str) -> Array: ...

    @abstractmethod
    def _rays(self, image: Array, fan: Fan, smooth: bool) -> Array:
        """The samples along each ray: as they are, or after the least-squares filter."""

    @abstractmethod
    def _boundaries(self, image: Array, fan: Fan, rule: Rule) -> Array: ...

    @contextmanager
    def _progress(self) -> Iterator[Callable[[float], None]]:
        """A bar on stderr, if that is a terminal. It gives a function that takes the fraction done."""
        layout, hidden = "{percentage:3.0f}% |{bar}| {elapsed}<{remaining}", None if self._shows_progress else True
        with tqdm(total=1000, disable=hidden, leave=False, delay=0.3, bar_format=layout) as bar:
            yield lambda done: bar.update(int(1000 * done) - bar.n)


class Golden(Target):
    summary = "golden model"

    def info(self) -> dict[str, str]:
        return {"target": "the golden model, in NumPy", "operators": "all"}

    def _run(self, image: Array, steps: Sequence[Step], depth: int, border: Border) -> Array:
        return model(image, steps, depth=depth, border=border)

    def _skeleton(self, shape: Array, element: str) -> Array:
        return skeletons.skeleton(shape, element)

    def _reconstruct(self, skeleton: Array, element: str) -> Array:
        return skeletons.reconstruct(skeleton, element)

    def _rays(self, image: Array, fan: Fan, smooth: bool) -> Array:
        rays = to_rays(image, fan)
        return map_rays(rays, fan, least_squares, np.iinfo(image.dtype).max) if smooth else rays

    def _boundaries(self, image: Array, fan: Fan, rule: Rule) -> Array:
        return boundaries(self._rays(image, fan, rule.name != "pupil"), fan, rule)
