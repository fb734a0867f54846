"""An exported core between cocotbext-axi's source and sink, which know nothing of it."""

import logging
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import cocotb
from cocotb.triggers import ClockCycles, RisingEdge, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from .drivers import start_clock
from .launch import plan, report

Packet = tuple[bytes, Sequence[int]]
"""The bytes up to a `tlast`, and the `tuser` of each."""


@dataclass(frozen=True)
class Plan:
    """For each scene, the bench reports the packets that came out and the faults that were raised."""

    width: int
    height: int
    scenes: Sequence[Sequence[Packet]]


def _pauses(seed: int) -> Iterator[bool]:
    chance = random.Random(seed)
    while True:
        yield chance.random() < 0.35


@cocotb.test()
async def scenes(dut: Any) -> None:
    given: Plan = plan()
    dut.width.value, dut.height.value, dut.aresetn.value = given.width, given.height, 0
    start_clock(dut)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, dut.aresetn, reset_active_level=False)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, dut.aresetn, reset_active_level=False)
    for seed, end in enumerate((source, sink)):
        end.log.setLevel(logging.WARNING)
        end.set_pause_generator(_pauses(seed))
    await ClockCycles(dut.aclk, 2)
    dut.aresetn.value = 1
    faults = 0

    async def watch_faults() -> None:
        nonlocal faults
        while True:
            await RisingEdge(dut.aclk)
            faults |= int(dut.fault.value)

    cocotb.start_soon(watch_faults())
    outcomes = []
    for scene in given.scenes:
        for data, user in scene:
            source.send_nowait(AxiStreamFrame(data, tuser=list(user)))
        await with_timeout(source.wait(), 1, "ms")
        await ClockCycles(dut.aclk, 400)
        frames = [sink.recv_nowait(compact=False) for _ in range(sink.count())]
        outcomes.append(([(bytes(frame.tdata), frame.tuser) for frame in frames], faults))
        faults = 0
    report(outcomes)
