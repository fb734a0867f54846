"""Reusable Amaranth cores."""

import os
import re
import warnings
from pathlib import Path

from amaranth.hdl import UnusedElaboratable

from .cores.pipeline import DmaPipeline, Pipeline, VideoPipeline
from .cores.rays import Rays
from .cores.registers import Registers
from .cores.skeleton import Reconstruction, Skeleton
from .devices.capture import Capture
from .devices.dvi import Dvi
from .devices.ov7670 import Ov7670
from .devices.sccb import Sccb
from .devices.store import FrameStore
from .devices.vga import Vga
from .engine.window.banks import masks
from .engine.window.kernel import Kernel
from .engine.window.window import Window
from .parts.arithmetic.comparators import clamp
from .parts.stage import Stage
from .verilog.export import export

__all__ = [
    "Capture",
    "DmaPipeline",
    "Dvi",
    "FrameStore",
    "Kernel",
    "Ov7670",
    "Pipeline",
    "Rays",
    "Reconstruction",
    "Registers",
    "Sccb",
    "Skeleton",
    "Stage",
    "Vga",
    "VideoPipeline",
    "Window",
    "clamp",
    "export",
    "masks",
]

# We build some parts only to measure them, and a refused core leaves others behind. A user can do nothing about those.
warnings.filterwarnings("ignore", category=UnusedElaboratable, module=re.escape(f"{Path(__file__).parents[1]}{os.sep}"))
