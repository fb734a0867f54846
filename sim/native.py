"""Runs a core's Verilog under the C++ harness, which is fast enough for whole images."""

import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from amaranth.lib import wiring

from ninepix.golden.errors import NinepixError
from ninepix.golden.pixels import Array
from ninepix.hdl.axi import AxiCore
from ninepix.hdl.verilog import netlist

from .beats import Beats
from .jobs import Job
from .verilator import TOP, build, verilog_of


@dataclass(frozen=True)
class Outcome:
    result: Array
    clocks: int
    """From the first beat in to the last beat out."""


class NativeModel:
    """A core behind its AXI ports, compiled once and run for any number of jobs."""

    def __init__(self, core: wiring.Component, trace: bool = False) -> None:
        axi = AxiCore(core)
        self._settings = axi.settings
        self._faults = core.fault.shape()
        self._out_bytes = len(axi.m_axis_tdata) // 8
        ports = (
            f"#define IN_BYTES {len(axi.s_axis_tdata) // 8}\n#define OUT_BYTES {self._out_bytes}\n"
            f"#define SETTINGS(X) {' '.join(f'X({name})' for name in self._settings)}\n"
        )
        self._executable = build(
            verilog_of(netlist(axi, TOP, fields=trace)),
            Path(__file__).with_name("stream_harness.cpp"),
            files={"ports.h": ports},
            options=["--trace-vcd"] * trace,
        )

    def run(self, job: Job, vcd: Path | None = None, progress: Callable[[float], None] = lambda _: None) -> Outcome:
        values = [int(job.settings[name]) for name in self._settings]
        settings = [value.to_bytes(value.bit_length() // 8 + 1, "little").hex() for value in values]
        with TemporaryDirectory(prefix="ninepix-") as folder:
            source, sink = Path(folder, "in"), Path(folder, "out")
            job.beats.records().tofile(source)
            command = [str(word) for word in (self._executable, source, sink, job.lines, vcd or "", *settings)]
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as harness:
                line = ""
                for line in harness.stdout or ():
                    if line.strip().isdigit():
                        progress(int(line) / job.lines)
            if harness.returncode:
                raise NinepixError(f"the simulation failed: {line.strip() or f'status {harness.returncode}'}")
            records = np.fromfile(sink, np.uint8).reshape(-1, self._out_bytes + 1)
        clocks, faults = map(int, line.split()[1:])
        if faults:
            names = [name for name, field in self._faults if faults >> field.offset & 1]
            raise NinepixError(f"the core reported the fault {', '.join(names)}")
        return Outcome(job.result(Beats.of_records(records)), clocks)
