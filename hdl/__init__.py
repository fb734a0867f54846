"""Reusable Amaranth cores."""

from .kernel import Kernel, Window
from .pipeline import Pipeline
from .stage import Stage

__all__ = ["Kernel", "Pipeline", "Stage", "Window"]
