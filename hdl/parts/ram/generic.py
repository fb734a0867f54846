"""Memory that every synthesis tool infers."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from amaranth.hdl import Module, Signal
from amaranth.lib import memory

from .lines import LineRam

Word = TypeVar("Word")
_MOST_PACKED = 16
LONGEST_UNCHAINED = 1 << 15
"""For more words, Vivado chains pairs of blocks, and may then refuse its own netlist, by its rule REQP-1962."""
WRITTEN_FIRST = "ninepix_written_first"
"""An attribute for a memory of which no word is needed before it is written. Its Verilog then has no initial contents,
which for a long line would take minutes to synthesise."""


def add_ram(m: Module, name: str, width: int, depth: int) -> tuple[memory.ReadPort, memory.WritePort]:
    """A block RAM with one port each way, whose read takes one clock.

    Its user must not need a word before it is written, nor in that very clock. Synthesis then adds no logic for
    either case.
    """
    attributes = {"no_rw_check": 1, WRITTEN_FIRST: 1, **({"cascade_height": 1} if depth > LONGEST_UNCHAINED else {})}
    m.submodules[name] = ram = memory.Memory(shape=width, depth=depth, init=[], attrs=attributes)
    read = ram.read_port()
    write = ram.write_port()
    return read, write


def whole_rom(words: Sequence[Word]) -> list[Word]:
    """With the last word repeated up to a multiple of 16, unless there are too few for a block RAM.

    Yosys 0.71 packs several narrow words into one of the iCE40's, and loses bits of a last one that is only part full.
    """
    return [*words, *[words[-1]] * (-len(words) % _MOST_PACKED if len(words) > _MOST_PACKED else 0)]


class GenericRam(LineRam):
    """Block RAM, as any synthesis tool infers it."""

    _ROM_ATTRIBUTES: Mapping[str, str] = {}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self._contents:
            words = whole_rom(self._contents)
            m.submodules.rom = rom = memory.Memory(
                shape=self._bits, depth=len(words), init=words, attrs=self._ROM_ATTRIBUTES
            )
            read = rom.read_port()
        else:
            read, write = add_ram(m, "ram", self._bits, self._words)
            # During a stall the same word is written again and again, which is harmless and saves an enable.
            m.d.comb += [write.en.eq(self.writes), write.addr.eq(self.write_address), write.data.eq(self.write_data)]
        word = Signal(self._bits, reset_less=True)
        m.d.comb += [read.en.eq(self.enable), read.addr.eq(self.read_address), self.read_data.eq(word)]
        with m.If(self.enable):
            m.d.sync += word.eq(read.data)
        return m


class LogicRom(GenericRam):
    """A constant table that takes no block RAM."""

    caption = "A constant table, with an output register"
    _ROM_ATTRIBUTES: Mapping[str, str] = {"rom_style": "logic"}
