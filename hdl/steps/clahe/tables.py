"""The tiles' tables, in four RAMs."""

from amaranth.hdl import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ninepix.golden.steps.clahe import DEPTH, LEVELS, Tiling

from ...parts.ram.lines import LineRam
from ...parts.ram.parity import corners_of
from ...parts.stage import Stage


class Tables(wiring.Component):
    """There is a RAM for the tiles of even rows and even columns, one for even rows and odd columns, and so on.

    Any four neighbours therefore lie in four RAMs. After a reset, it fills itself with tables that change nothing.

    Ports
    -----
    enable
        The clock enable.
    writes, entry
        The next entry: level by level, tile by tile, and row by row.
    is_full
        High for one cycle, when that has been the last.
    level, left, upper
        Look this level up, in the tile of this column and row, and in those to its right and below it.
    corners
        The upper two entries and then the lower two, `LATENCY` cycles later. Those of no tile are undefined.
    """

    caption = "The tiles' tables, of which any four neighbours can be read at once"
    LATENCY = 1 + LineRam.READ_LATENCY + 2

    def __init__(self, tiling: Tiling, ram: type[LineRam]) -> None:
        self._columns, self._rows = columns, rows = tiling.across.tiles, tiling.down.tiles
        self._column_bits = ((columns - 1) // 2).bit_length()
        words = LEVELS * ((rows + 1) // 2) << self._column_bits
        self._rams = {(y, x): ram(DEPTH, words) for y in range(min(2, rows)) for x in range(min(2, columns))}
        writing = {"writes": In(1), "entry": In(DEPTH), "is_full": Out(1)}
        reading = {"level": In(DEPTH), "left": In(range(max(2, columns))), "upper": In(range(max(2, rows)))}
        super().__init__({"enable": In(1), **writing, **reading, "corners": Out(data.ArrayLayout(DEPTH, 4))})

    def _address(self, level: Value, column: Value, row: Value) -> Value:
        return Cat(level, column[1:][: self._column_bits], row[1:])

    def elaborate(self, platform: object) -> Module:
        m, stage = Module(), Stage()
        for (y, x), ram in self._rams.items():
            m.submodules[f"row{y}_column{x}"] = ram
            address = self._address(self.level, self.left + (1 - x), self.upper + (1 - y))
            m.d.comb += [ram.enable.eq(self.enable), ram.read_address.eq(stage.hold(address, f"address{y}{x}"))]
        self._write(m)

        odd_column, odd_row = stage.delay([self.left[0], self.upper[0]], self.LATENCY - 1, ["odd_column", "odd_row"])
        words = {place: stage.hold(ram.read_data, "word{}{}".format(*place)) for place, ram in self._rams.items()}
        corners = corners_of(words, odd_row, odd_column).values()
        m.d.comb += self.corners.eq(Cat(stage.hold(list(corners), "corner")))
        with m.If(self.enable):
            m.d.sync += stage.statements
        return m

    def _write(self, m: Module) -> None:
        stage, control = Stage(), Stage(resets=True)
        is_new = Signal(init=1)
        level = Signal(DEPTH)
        column = Signal.like(self.left, name="column")
        row = Signal.like(self.upper, name="row")
        tile_ends = Signal()
        row_ends = tile_ends & (column == self._columns - 1)
        all_end = row_ends & (row == self._rows - 1)
        writes = self.writes | is_new
        address, entry = stage(self._address(level, column, row), Mux(is_new, level, self.entry))
        for (y, x), ram in self._rams.items():
            is_own = control.hold(writes & (row[0] == y) & (column[0] == x), f"writes{y}{x}")
            m.d.comb += [ram.write_address.eq(address), ram.write_data.eq(entry), ram.writes.eq(is_own)]
        m.d.comb += self.is_full.eq(control.hold(all_end & ~is_new, "was_last"))
        with m.If(self.enable):
            m.d.sync += [
                stage.statements,
                control.statements,
                level.eq(level + writes),
                tile_ends.eq(level == LEVELS - 2),
                column.eq(Mux(row_ends, 0, column + tile_ends)),
                row.eq(Mux(all_end, 0, row + row_ends)),
                is_new.eq(is_new & ~all_end),
            ]
