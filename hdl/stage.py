"""Pipeline registers for feed-forward logic, with the latency counted rather than declared."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from amaranth.hdl import Signal, Value

Nest = Any
"""A value, or lists and tuples of values to any depth."""


def each(function: Callable[..., Any], *nests: Nest) -> Nest:
    """Apply `function` to the matching values of equally shaped nests."""
    if isinstance(nests[0], list | tuple):
        return [each(function, *members) for members in zip(*nests, strict=True)]
    return function(*nests)


@dataclass(frozen=True)
class Complemented:
    """Asks a stage to store a value with its bits inverted. The stage still returns the true value.

    The iCE40's carry chain has no inverters, so each bit that is subtracted or compared costs a logic cell,
    unless the register before it already holds the complement.
    """

    value: Value


class Stage:
    """Each call is one clock of pipeline: `a, b = stage(x + y, z)` registers its arguments.

    A value that is needed later must pass through every call on the way. The registers have no reset
    unless `resets`, and whoever owns the stage adds `statements` to a module under a clock enable.
    """

    def __init__(self, name: str = "stage", resets: bool = False) -> None:
        self.latency = 0
        self.statements: list[Any] = []
        self._name, self._resets = name, resets

    def __call__(self, *values: Nest) -> Nest:
        self.latency += 1
        registered = each(self._register, values)
        return registered[0] if len(values) == 1 else registered

    def delay(self, values: Nest, clocks: int) -> Nest:
        """Hold values back beside the main path, to meet it `clocks` later."""
        for _ in range(clocks):
            values = each(self._register, values)
        return values

    def parallel(self, *branches: Callable[["Stage"], Nest]) -> list[Nest]:
        """Start each branch now, on a stage of its own, and return their results aligned in time."""
        results = []
        for index, branch in enumerate(branches):
            fork = type(self)(f"{self._name}_{self.latency}{chr(ord('a') + index % 26)}", self._resets)
            results.append((branch(fork), fork.latency))
            self.statements += fork.statements
        longest = max((latency for _, latency in results), default=0)
        self.latency += longest
        return [self.delay(values, longest - latency) for values, latency in results]

    def clearing(self) -> list[Any]:
        """Statements that set every register to 0."""
        return [statement.lhs.eq(0) for statement in self.statements]

    def _register(self, value: Value | Complemented) -> Value:
        if isinstance(value, Complemented):
            return ~self._register(~value.value)
        register = Signal(
            Value.cast(value).shape(), reset_less=not self._resets, name=f"{self._name}_{len(self.statements)}"
        )
        self.statements.append(register.eq(value))
        return register


class Wires(Stage):
    """A stage without registers, for logic on constants that synthesis should fold away."""

    def _register(self, value: Value | Complemented) -> Value:
        return value.value if isinstance(value, Complemented) else value
