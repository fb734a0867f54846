"""The Python API. Amaranth, SciPy and Numba load when they are first needed."""

from ninepix.golden.errors import NinepixError, UsageError

from .api import connect, run
from .reading import read_image
from .target import Target
from .writing import write_image

__all__ = ["NinepixError", "Target", "UsageError", "connect", "read_image", "run", "write_image"]
