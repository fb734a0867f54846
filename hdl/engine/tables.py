"""A filter that looks parts of each pixel up in constant tables."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module

from ..parts.ram.lines import LineRam
from ..parts.stage import Stage
from .filters import Filter
from .raster import Raster


class TableFilter(Filter):
    """Gives an entry from each table, the first lowest, and above them the pixel's bits from `kept` on.

    The tables' indices are the fields of a pixel, from its lowest bit on. `bits` are those of each table's entries.
    """

    caption = "Looks pixels up in constant tables"
    latency = LineRam.READ_LATENCY
    registered = True

    def __init__(
        self, takes: Raster, tables: Sequence[Sequence[int]], bits: Sequence[int], kept: int, ram: type[LineRam]
    ) -> None:
        self._tables, self._bits, self._kept, self._ram = tables, bits, kept, ram
        super().__init__(takes, takes.with_bits(sum(bits) + takes.bits - kept))

    def elaborate(self, platform: object) -> Module:
        m, stage, marks = Module(), Stage(), Stage(resets=True)
        for lane, pixel in enumerate(self.i.pixels):
            entries, start = [], 0
            for index, (table, bits) in enumerate(zip(self._tables, self._bits, strict=True)):
                m.submodules[f"table{index}_lane{lane}"] = rom = self._ram.rom(bits, table)
                m.d.comb += [rom.enable.eq(self.enable), rom.read_address.eq(pixel[start:])]
                entries.append(rom.read_data)
                start += len(rom.read_address)
            m.d.comb += self.o.pixels[lane].eq(Cat(entries, stage.delay(pixel[self._kept :], self.latency, "kept")))
        m.d.comb += self.o.marks.eq(marks.delay(self.i.marks.as_value(), self.latency, "marks"))
        with m.If(self.enable):
            m.d.sync += [stage.statements, marks.statements]
        return m
