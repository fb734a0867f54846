"""A dry run of a kernel, which finds its mistakes before they become wrong pixels."""

from collections.abc import Callable, Sequence
from pathlib import Path
from traceback import walk_stack
from typing import NamedTuple

from amaranth.hdl import Signal, Value, ValueCastable

from ninepix.golden.errors import UsageError

from ...parts.stage import Complemented, Stage, Values, leaves


class CheckedStage(Stage):
    """A stage in which every value knows its clock.

    The inputs are of the clock at which they were made, and a register is one clock later than what it stores.
    Constants and settings belong to no clock. Values of two clocks belong to two pixels, so to mix them is an error.
    """

    def __init__(self) -> None:
        super().__init__()
        self._clocks: dict[int, tuple[Signal, int]] = {}  # by identity, since `==` on signals builds logic
        self.inputs: list[tuple[Signal, Value | int]] = []
        """Each in turn, with what it stands for."""

    def input(self, like: Value | int) -> Signal:
        """A new signal of the present clock."""
        signal = Signal(Value.cast(like).shape(), name=f"input{len(self._clocks)}")
        self._clocks[id(signal)] = signal, self.latency
        self.inputs.append((signal, like))
        return signal

    def require_current(self, results: Values, function: object) -> None:
        """What a function returns must have passed through all of its clocks."""
        code = getattr(getattr(function, "func", function), "__code__", None)
        place = f"{code.co_filename}:{code.co_firstlineno}: the result of {code.co_name}" if code else "a result"
        for value in leaves(results):
            if (clock := self._clock_of(value, lambda: place)) not in (None, self.latency):
                raise UsageError(
                    f"{place} is a value of clock {clock}, but the kernel is at clock {self.latency}; "
                    "pass it through every stage() on the way"
                )

    def _clock_of(self, value: Value, place: Callable[[], str]) -> int | None:
        # Amaranth has no public way to list what an expression reads. The tests of mixed clocks guard this call.
        read = Value.cast(value)._rhs_signals()
        clocks = sorted({self._clocks[id(signal)][1] for signal in read if id(signal) in self._clocks})
        if len(clocks) > 1:
            raise UsageError(
                f"{place()} mixes values of clock {clocks[0]} and clock {clocks[-1]}, and so two pixels; "
                "pass the earlier one through every stage() on the way"
            )
        return clocks[0] if clocks else None

    def _register(self, value: Value | Complemented, name: str) -> Value:
        register = super()._register(value, name)
        if not isinstance(value, Complemented) and (clock := self._clock_of(value, _calling_line)) is not None:
            self._clocks[id(register)] = register, clock + 1
        return register


def _calling_line() -> str:
    """The innermost line of the kernel's own code that is now running."""
    library = Path(__file__).parents[2]
    lines = ((frame.f_code.co_filename, line) for frame, line in walk_stack(None))
    file, line = next((file, line) for file, line in lines if library not in Path(file).parents)
    return f"{file}:{line}: this stage"


class Result(NamedTuple):
    """What a dry run shows of a kernel."""

    bits: int
    latency: int
    registered: bool
    """Whether the result comes straight from a register."""
    signed: bool
    logic: Sequence[object]
    """Its inputs, its registers' statements, and then its result."""
    flip_flops: int

    @classmethod
    def of(cls, value: object, stage: CheckedStage, function: object, name: str) -> "Result":
        if not isinstance(value, Value | ValueCastable):
            raise UsageError(f"the kernel {name} must return one Amaranth value, not {type(value).__name__}")
        stage.require_current(value, function)
        shape, is_registered = Value.cast(value).shape(), isinstance(value, Signal) and stage.latency > 0
        logic, flip_flops = [*stage.inputs, *stage.statements, value], sum(len(each.lhs) for each in stage.statements)
        return cls(shape.width, stage.latency, is_registered, shape.signed, logic, flip_flops)
