"""How a command is declared."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Action = Callable[[Namespace], None]
Argument = Callable[[ArgumentParser], object]


@dataclass(frozen=True)
class Command:
    action: Action
    example: str
    arguments: Sequence[Argument]

    @property
    def name(self) -> str:
        return self.example.split()[0]


def argument(*names: str, **details: Any) -> Argument:
    return lambda parser: parser.add_argument(*names, **details)


def section(title: str, *arguments: Argument) -> Argument:
    """Arguments that stand under a title of their own in the help."""

    def add(parser: Any) -> None:
        group = parser.add_argument_group(title)
        for each in arguments:
            each(group)

    return add


def command(example: str, *arguments: Argument) -> Callable[[Action], Command]:
    """Make a function the command that its example starts with. Its docstring is the help."""
    return lambda action: Command(action, example, arguments)
