"""What to send a core and how to read its answer. The native harness and the cocotb benches run the same jobs."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from amaranth.lib import data

from ninepix.golden.errors import NinepixError
from ninepix.golden.pixels import Array
from ninepix.hdl.pipeline import Pipeline

from .beats import Beats, pack, unpack


class Job(ABC):
    settings: dict[str, int]
    """The values of the core's plain input ports."""
    beats: Beats
    lines: int
    """The job is done when this many beats with `tlast` have come out."""

    @abstractmethod
    def result(self, beats: Beats) -> Array:
        """What the output beats say."""


def frame_beats(image: Array, bits: int, lanes: int) -> Beats:
    padded = np.pad(image, [(0, 0), (0, -image.shape[1] % lanes)])
    return Beats.lines(pack(padded.reshape(-1, lanes), bits), padded.shape[1] // lanes)


def check_lines(beats: Beats, lines: int, length: int) -> None:
    if len(beats) != lines * length:
        raise NinepixError(f"the core gave {len(beats)} beats where {lines * length} were due")
    due = Beats.lines(beats.data, length)
    if not (np.array_equal(beats.user, due.user) and np.array_equal(beats.last, due.last)):
        raise NinepixError("the core put tuser or tlast on the wrong beat")


class FrameJob(Job):
    """One image through a pipeline. `levels` are for its live thresholds."""

    def __init__(self, core: Pipeline, image: Array, levels: Sequence[int] = ()) -> None:
        self.lines, self._width = image.shape
        self._lanes, self._result = core.lanes, core.result
        self.beats = frame_beats(image, core.depth, core.lanes)
        self.settings = {"width": self._width, "height": self.lines}
        if levels:
            self.settings["thresholds"] = sum(level << core.depth * index for index, level in enumerate(levels))

    def result(self, beats: Beats) -> Array:
        check_lines(beats, self.lines, -(-self._width // self._lanes))
        if isinstance(self._result, data.ArrayLayout):
            count = self._result.length
            values = unpack(beats.data, self._result.elem_shape.width, self._lanes * count, signed=True)
            return values.reshape(self.lines, -1, count)[:, : self._width].astype(np.int32)
        values = unpack(beats.data, self._result.width, self._lanes)
        return np.ascontiguousarray(values.reshape(self.lines, -1)[:, : self._width])
