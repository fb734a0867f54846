"""What is right: step descriptions and plain array models."""

from .elements import Element
from .errors import NinepixError, UsageError
from .models import model
from .steps import Blur, Border, Edges, Invert, Median, Morphology, Threshold
from .text import parse

__all__ = [
    "Blur",
    "Border",
    "Edges",
    "Element",
    "Invert",
    "Median",
    "Morphology",
    "NinepixError",
    "Threshold",
    "UsageError",
    "model",
    "parse",
]
