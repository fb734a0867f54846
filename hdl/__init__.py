"""Reusable Amaranth cores."""

from .export import export
from .kernel import Kernel, Window
from .kernels.linear import masks
from .kernels.select import clamp
from .pipeline import Pipeline
from .radial import Rays
from .skeleton import Reconstruction, Skeleton
from .stage import Stage

__all__ = ["Kernel", "Pipeline", "Rays", "Reconstruction", "Skeleton", "Stage", "Window", "clamp", "export", "masks"]
