"""What a design costs on AMD's 7 series. There is no open place and route for it here, and so no clock rate."""

import json
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from .tools import run_tool

_LUTS = {"INV": 1, "SRL": 1, "LUT": 1, "RAM32M": 4, "RAM64M": 4, "RAM32X1D": 2, "RAM64X1D": 2, "RAM128X1D": 4}
"""How many LUTs a cell takes, by the start of its type's name."""


@dataclass(frozen=True)
class XilinxCost:
    """`luts` count inverters, shift registers and LUT RAM too. `rams` are of 18 kilobits, so a large one is two."""

    luts: int
    flip_flops: int
    rams: int
    dsps: int

    def summary(self) -> dict[str, str]:
        return {
            "LUTs": str(self.luts),
            "flip-flops": str(self.flip_flops),
            "block RAMs": f"{self.rams} of 18 kilobits",
            **({"DSP blocks": str(self.dsps)} if self.dsps else {}),
            "clock rate": "none: these are Yosys's counts, with no place and route",
        }


def count_cells(verilog: str, top: str) -> XilinxCost:
    with TemporaryDirectory(prefix="ninepix-") as name:
        folder = Path(name)
        (folder / "core.v").write_text(verilog)
        script = f"read_verilog core.v; synth_xilinx -family xc7 -flatten -top {top}; tee -o cells.json stat -json"
        run_tool("yosys", ["-q", "-p", script], folder)
        cells = json.loads((folder / "cells.json").read_text())["design"]["num_cells_by_type"]

    def total(weights: dict[str, int]) -> int:
        return sum(
            count * each for kind, count in cells.items() for start, each in weights.items() if kind.startswith(start)
        )

    return XilinxCost(total(_LUTS), total({"FD": 1}), total({"RAMB18": 1, "RAMB36": 2}), total({"DSP": 1}))
