"""Boards, synthesis and reports."""

from ninepix.firmware.fit import Fit

from .bitstream import build
from .catalogue import BOARDS, Board

__all__ = ["BOARDS", "Board", "Fit", "build"]
