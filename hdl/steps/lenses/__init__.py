"""A map at a pixel a clock, from a coarse mesh and only the lines that it reaches.

`mesh.py` works out where each pixel comes from. `store.py` keeps the lines, and gives the four pixels around that place
in one clock. This file mixes them.
"""

from amaranth.hdl import Cat, Module, Signal

from ninepix.golden.errors import UsageError
from ninepix.golden.steps.lenses import FRACTION_BITS, Remap

from ...engine.filters import Filter, lane_stages
from ...engine.lowering import Context, Hardware, Recipe, lower
from ...engine.raster import Raster
from ...engine.sizes import require_one_lane
from ...parts.arithmetic.blends import bilinear
from ...parts.stage import Stage, latency_of
from .mesh import Mesh
from .store import LineStore, Reach

_MOST_CELLS, _MOST_LINES = 1 << 15, 512
_ELSEWHERE = "use --on golden"


class Remapper(Filter):
    caption = "Takes each pixel from the place that a mesh gives, between four stored ones"
    registered = True

    def __init__(self, takes: Raster, step: Remap, reach: Reach, context: Context) -> None:
        super().__init__(takes, takes)
        self._channels, self._depth, self.lines = context.channels, context.depth, reach.lines_late
        self._mesh = Mesh(takes, step, self.lines, context.ram)
        self._store = LineStore(takes, step.size, reach, self._mesh.place.shape(), context.ram)
        corners, fraction = [Signal(self._depth)] * 4, Signal(FRACTION_BITS)
        self._mixing = latency_of(lambda stage: bilinear(corners, fraction, fraction, stage))
        self.latency = self._mesh.latency + self._store.latency + self._mixing
        self.reach, self.ram_bits = step.size.width, reach.rows * step.size.width * takes.bits
        self.notes["Map"] = (
            f"a mesh with a node every {step.spacing} pixels; it stores {reach.rows} lines, or {self.ram_bits:,} bits. "
            "Outside the picture it reads 0, whatever the border."
        )

    def elaborate(self, platform: object) -> Module:
        m, control = Module(), Stage(resets=True)
        m.submodules.mesh, m.submodules.store = mesh, store = self._mesh, self._store
        m.d.comb += [mesh.enable.eq(self.enable), mesh.i.eq(self.i)]
        m.d.comb += [store.enable.eq(self.enable), store.i.eq(mesh.o), store.place.eq(mesh.place)]
        stages, results = [stage for (stage,) in lane_stages(self._channels, 1)], []
        for channel, stage in enumerate(stages):
            corners = [corner.word_select(channel, self._depth) for corner in store.corners]
            results.append(bilinear(corners, store.across, store.down, stage))
        marks = control.delay(mesh.o.marks.as_value(), store.latency + self._mixing, "marks")
        m.d.comb += [self.o.pixels.eq(Cat(results)), self.o.marks.eq(marks)]
        with m.If(self.enable):
            m.d.sync += [control.statements, [stage.statements for stage in stages]]
        return m


@lower.register
def _remap(step: Remap, context: Context) -> Hardware:
    require_one_lane(context.sizes.lanes)
    context.sizes.fixed()  # refuses a size that comes at run time
    if step.spacing == 1 or step.nodes[1:, 1:, 0].size > _MOST_CELLS:
        raise UsageError(
            f"its map is too rough for a core, as it needs a node every {step.spacing} pixel(s); smooth it, leave the "
            f"positions outside the picture as they come, or {_ELSEWHERE}"
        )
    if (reach := Reach.of(step)).rows > _MOST_LINES:
        raise UsageError(
            f"its map reaches over {reach.rows} lines, and a core stores up to {_MOST_LINES}; {_ELSEWHERE}"
        )
    return [Recipe(lambda takes: Remapper(takes, step, reach, context), lines=reach.lines_late)]
