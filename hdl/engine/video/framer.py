"""From `de` and `vsync` to the datapath's lines."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...parts.stage import Stage
from ..core import SIZE_PORTS
from ..counters import RowCounter, counted_down
from ..raster import MarksLayout, packed_marks
from ..sizes import Sizes
from ..stream.framer import FAULTS

VIDEO_FAULTS = data.StructLayout({**FAULTS.members, "short_blanking": 1})


class VideoFramer(wiring.Component):
    """Makes a line of moves for each rise of `de`: its beats, and then pauses that push them through the datapath.

        idle ──de rises, after an edge of vsync──> inside ──`height` lines──> flushing ──`lines` lines──> idle
          └──────────────────<──an edge of vsync: lines were lost──┘

    Between two lines of a frame or a flush, nothing moves. A line's length comes from `width`, and `de` is checked.

    Parameters
    ----------
    sizes
        The frames to take, and the lanes.
    lines, pauses
        The lines of a flush, and the pauses after each line. Without lines there is no memory to keep in step, and
        every clock between two lines is a pause.

    Ports
    -----
    de, vsync_changes, width, height
        From the source, a clock ahead of the move that they belong to.
    line_is_due
        A flush may start its next line.
    line_starts, opens, line_follows
        A line starts with the next clock; it is a frame's first; it is a real one, but not the first.
    finishes
        This is the last beat of a flush, or the frame is given up.
    expects
        A line is under way, and `de` should be high.
    moves, marks, column, restarted
        For the datapath.
    idle, aborts
        No frame is under way; one is given up in this clock, and the datapath must forget it.
    """

    caption = "Follows de and vsync, marks the ends of lines and frames, and finds framing faults"

    def __init__(self, sizes: Sizes, lines: int, pauses: int) -> None:
        self._sizes, self._lines, self._pauses = sizes, lines, pauses
        columns = range(max(sizes.max_beats + pauses, 2))
        super().__init__(
            {
                "de": In(1),
                "vsync_changes": In(1),
                **SIZE_PORTS,
                "line_is_due": In(1),
                "line_starts": Out(1),
                "opens": Out(1),
                "line_follows": Out(1),
                "finishes": Out(1),
                "expects": Out(1),
                "moves": Out(1),
                "restarted": Out(1),
                "aborts": Out(1),
                "idle": Out(1, init=1),
                "marks": Out(MarksLayout(sizes.lanes, sizes.partial)),
                "column": Out(columns),
                "fault": Out(VIDEO_FAULTS),
            }
        )
        self.column: Signal = Signal(columns, name="column", reset_less=True)  # the idle state clears it

    def elaborate(self, platform: object) -> Module:
        m, sizes, idle = Module(), self._sizes, self.idle

        # While idle, the size is read in every clock.
        held, given_line, fits = (
            Stage(),
            sizes.line(self.width, len(self.column)),
            sizes.include(self.width, self.height),
        )
        line = given_line
        if not sizes.is_fixed:
            line, fits = given_line.shape()(held(given_line, name="line")), held(fits, name="fits")
        rows = RowCounter(sizes, self.height)
        flush_lines = Signal(range(self._lines + 1), reset_less=True)

        armed = Signal(init=1)  # the next line starts a frame. Without a sign, the first after a reset may.
        had_de = Signal()
        inside = Signal()
        in_line = Signal()  # this move is one of a line's beats
        last = Signal()
        pause = Signal()
        pauses_left = Signal(range(-1, self._pauses), reset_less=True)

        rises = self.de & ~had_de
        slot_ends = pause & pauses_left[-1] if self._lines else last
        is_free = ~(in_line | pause) | slot_ends
        opens = idle & armed & rises
        follows = inside & ~armed & is_free & rises
        needs_more = flush_lines != self._lines
        flushes = ~idle & ~inside & needs_more & is_free & self.line_is_due
        is_flushed = slot_ends & (~needs_more if self._lines else rows.is_last)
        starts = opens | follows | flushes
        m.d.comb += [
            self.line_starts.eq(starts),
            self.opens.eq(opens),
            self.line_follows.eq(follows),
            self.finishes.eq(self.aborts | (last & ~inside & (flush_lines == self._lines - 1))),
            self.moves.eq(in_line | pause | idle | (self._lines == 0)),
            self.marks.eq(
                packed_marks(
                    last=last | idle, more=Mux(idle, opens, inside & ~rows.is_last), pause=~in_line, fill=line.fill
                )
            ),
            self.expects.eq(inside & in_line & ~last & ~armed),
        ]
        m.d.sync += [
            had_de.eq(self.de),
            self.aborts.eq(inside & ~self.aborts & ((armed & ~in_line) | ~fits)),
            armed.eq(~(rises & ~inside) & (armed | self.vsync_changes)),
            idle.eq(Mux(idle, ~opens, is_flushed)),
            inside.eq(opens | (inside & ~(last & rows.is_last))),
            in_line.eq(starts | (in_line & ~last)),
            last.eq(
                Mux(
                    starts,
                    Mux(idle, given_line.one_beat, line.one_beat),
                    in_line & ~last & (self.column == line.before_last),
                )
            ),
        ]
        with m.If(idle):
            m.d.sync += held.statements
        rows.count(m, idle | last, inside, rows.start)
        with m.If(idle | last):
            m.d.sync += flush_lines.eq(Mux(inside | idle, 0, flush_lines + 1))
        if self._lines:
            m.d.sync += pause.eq(Mux(pause, ~slot_ends, last))
            m.d.sync += pauses_left.eq(counted_down(pauses_left, pause, self._pauses - 2))
        with m.If(self.moves):
            m.d.sync += [self.column.eq(Mux(is_free, 0, self.column + 1)), self.restarted.eq(is_free)]
        with m.If(self.aborts):
            m.d.sync += [idle.eq(1), inside.eq(0), in_line.eq(0), last.eq(0), pause.eq(0)]

        m.d.sync += [
            self.fault.early_last.eq(inside & in_line & ~last & had_de & ~self.de),
            self.fault.late_last.eq(inside & last & self.de),
            self.fault.early_first.eq(self.aborts & fits),
            self.fault.late_first.eq(rises & ~inside & ~armed),
            self.fault.bad_size.eq(self.aborts & ~fits),
            self.fault.short_blanking.eq(rises & ~opens & ~follows & (inside | armed)),
        ]
        return m
