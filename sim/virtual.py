"""A board without a board: the firmware's Verilog in Verilator, behind a pseudo-terminal."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

import serial

from ninepix.boards.catalogue import BOARDS, Board, board_named
from ninepix.firmware.protocol import DEFAULT_BAUD

from .verilator import TOP, build, verilog_of

# Every operator, on the slowest clock that carries the line: each clock has to be simulated.
EVERYTHING = replace(BOARDS["hx8k"], name="virtual", fit=BOARDS["ulx3s-25f"].fit)
_REQUEST, _REPLY = struct.Struct("dIIII"), struct.Struct("QQ")
_STEP = 64  # bytes of line time for each look at the terminal
_QUIET = 4  # steps of silence, after which time stands still until the host speaks


def _terminal_baud(terminal: int, default: int) -> int:
    """The rate that the host has set, so that a wrong one garbles the line as it would a real one."""
    if sys.platform != "linux":
        return default
    return struct.unpack_from("I", fcntl.ioctl(terminal, serial.serialposix.TCGETS2, bytes(44)), 40)[0] or default


class VirtualBoard:
    """Serves `port` from a thread until it is closed. `verilog` stands in for the firmware's own, such as a netlist."""

    def __init__(self, board: str | Board = EVERYTHING, baud: int = DEFAULT_BAUD, verilog: str | None = None) -> None:
        board = board_named(board)
        self._clock, self._baud = board.clock(baud), baud
        executable = build(
            verilog or verilog_of(board.netlist(baud, TOP)), Path(__file__).with_name("uart_harness.cpp")
        )
        self._line, terminal = os.openpty()
        os.set_blocking(self._line, False)
        self.port = os.ttyname(terminal)
        self._terminal = serial.Serial(self.port, baud)  # held open, so that the line outlives each host
        os.close(terminal)
        self.seconds = 0.0
        """Simulated time, up to the latest byte on the line."""
        self._resetting, self._closing = threading.Event(), threading.Event()
        self._harness = subprocess.Popen([executable], stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._harness.communicate()
        self._terminal.close()
        os.close(self._line)

    def wait(self) -> None:
        self._thread.join()

    def reset(self) -> None:
        """Press the reset button."""
        self._resetting.set()

    def to_board(self, data: bytes) -> bytes:
        """The cable, one way. A subclass can make it a bad one."""
        return data

    def to_host(self, data: bytes) -> bytes:
        return data

    def _step(self, sent: bytes) -> bytes:
        assert self._harness.stdin and self._harness.stdout
        clocks_a_bit = self._clock / _terminal_baud(self._terminal.fd, self._baud)
        idle = 0 if sent else 10 * _STEP * self._clock // self._baud
        if reset := self._resetting.is_set():
            self._resetting.clear()
        self._harness.stdin.write(_REQUEST.pack(clocks_a_bit, len(sent), idle, reset, 0) + sent)
        self._harness.stdin.flush()
        clock, count = _REPLY.unpack(self._harness.stdout.read(_REPLY.size))
        if sent or count:
            self.seconds = clock / self._clock
        return self._harness.stdout.read(count)

    def _serve(self) -> None:
        quiet = 0
        while not self._closing.is_set():
            waiting = select.select([self._line], [], [], 0.005 if quiet >= _QUIET else 0)[0]
            sent = self.to_board(os.read(self._line, _STEP)) if waiting else b""
            returned = self._step(sent) if sent or quiet < _QUIET else b""
            quiet = 0 if sent or returned else quiet + 1
            with suppress(BlockingIOError):  # a bridge that nobody reads drops bytes too
                os.write(self._line, self.to_host(returned))
