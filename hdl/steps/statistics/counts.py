"""A histogram in block RAM, which counts a pixel every clock."""

from amaranth.hdl import Module, Mux, ShapeLike, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...parts.ram.lines import LineRam
from ...parts.stage import Stage


class Counts(wiring.Component):
    """Counts a frame's pixels by level. Its user then takes the counts, from level 0 up, which clears them.

    There are so many `levels`, and no count exceeds `most`.

    Ports
    -----
    enable
        The clock enable.
    is_cleared
        High for one cycle, when it has cleared itself after a reset.
    adds, pixel, ends
        Count this pixel; and it is the frame's last.
    was_added, added_level, total
        That pixel `settling` cycles later, and its level's count with it.
    is_ready
        High for one cycle, `settling` cycles after the frame's last. The counts may then be taken.
    takes, is_at_top
        Take the next level; and that is the last.
    comes, level, count
        The answer, `LATENCY` cycles later.
    """

    caption = "A histogram in RAM"
    LATENCY = 1 + LineRam.READ_LATENCY

    def __init__(self, levels: int, most: int, ram: type[LineRam]) -> None:
        self._levels, bits, depth = levels, most.bit_length(), range(max(2, levels))
        self._ram, self._extra_registers = ram(bits, len(depth)), ram.EXTRA_REGISTERS
        self.settling = self.LATENCY + self._extra_registers + 1  # until a pixel's count is written
        inputs: dict[str, ShapeLike] = {"enable": 1, "adds": 1, "pixel": depth, "ends": 1, "takes": 1}
        outputs: dict[str, ShapeLike] = {
            "is_cleared": 1,
            "is_ready": 1,
            "is_at_top": 1,
            "comes": 1,
            "level": depth,
            "count": bits,
        }
        outputs |= {"was_added": 1, "added_level": depth, "total": bits}
        super().__init__(
            {name: In(shape) for name, shape in inputs.items()} | {name: Out(shape) for name, shape in outputs.items()}
        )

    def elaborate(self, platform: object) -> Module:
        m, values, control = Module(), Stage(), Stage(resets=True)
        m.submodules.counters = ram = self._ram
        next_level = Signal.like(self.level)
        clearing = Signal(init=1)
        takes, extra = self.takes | clearing, self._extra_registers

        # A count is read, is on its way, is added to, and is written. From a far RAM, its way takes a cycle more.
        levels, adds, writes = [Mux(takes, next_level, self.pixel)], [self.adds], [self.adds | takes]
        for name in ("reading", "waiting", *["arriving"] * extra, "adding", "writing"):
            levels.append(values.delay(levels[-1], 1, f"{name}_level"))
            adds.append(control.delay(adds[-1], 1, f"{name}_adds"))
            writes.append(control.delay(writes[-1], 1, f"{name}_writes"))

        # So the RAM has not seen the pixels that are still on their way. Those of this level are added again. The
        # oldest is being written as this one is read, and its sum stands in for the RAM's word.
        matches = [adds[earlier] & (levels[earlier] == levels[1]) for earlier in range(2, len(levels))]
        *unseen, collides = values.delay(matches, 1, "matches")
        increase, collides = values.delay([sum(unseen[1:], unseen[0]) + 1, collides], 1, "increase")
        total = Signal.like(self.count, reset_less=True)
        before = Mux(collides, values.delay(total, 2, "written"), ram.read_data)
        before, increase = values.delay([before, increase], extra, ["before", "late_increase"])
        m.d.comb += [
            ram.enable.eq(self.enable),
            ram.read_address.eq(levels[1]),
            ram.writes.eq(writes[-1]),
            ram.write_address.eq(levels[-1]),
            ram.write_data.eq(total),
            self.is_cleared.eq(control.delay(clearing & self.is_at_top, self.settling, "cleared")),
            self.is_ready.eq(control.delay(self.ends, self.settling, "ended")),
            self.is_at_top.eq(next_level == self._levels - 1),
            self.comes.eq(control.delay(self.takes, self.LATENCY, "taken")),
            self.level.eq(levels[3]),
            self.count.eq(ram.read_data),
            self.was_added.eq(adds[-1]),
            self.added_level.eq(levels[-1]),
            self.total.eq(total),
        ]
        wraps_by_itself = self._levels == 1 << len(next_level)
        with m.If(self.enable):
            m.d.sync += [
                total.eq(Mux(adds[-2], before + increase, 0)),
                next_level.eq(Mux(0 if wraps_by_itself else takes & self.is_at_top, 0, next_level + takes)),
                clearing.eq(clearing & ~self.is_at_top),
                values.statements,
                control.statements,
            ]
        return m
