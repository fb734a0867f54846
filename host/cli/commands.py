"""How a command is declared, and how the arguments find it."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from inspect import cleandoc
from typing import Any, NoReturn

from ninepix.golden.errors import UsageError

Action = Callable[[Namespace], None]
Argument = Callable[[ArgumentParser], object]


@dataclass(frozen=True)
class Command:
    action: Action
    example: str
    arguments: Sequence[Argument]


COMMANDS: dict[str, Command] = {}
_GROUPS = ("setup", "pipelines", "cores", "hardware", "shapes", "radial")  # the modules, in the order of --help


def argument(*names: str, **details: Any) -> Argument:
    return lambda parser: parser.add_argument(*names, **details)


def command(example: str, *arguments: Argument) -> Callable[[Action], Action]:
    """Register a function under the first word of its example. Its docstring is the help."""

    def register(action: Action) -> Action:
        COMMANDS[example.split()[0]] = Command(action, example, arguments)
        return action

    return register


class _Parser(ArgumentParser):
    def __init__(self, name: str, description: str, example: str) -> None:
        epilog = f"example:\n  ninepix {example}"
        super().__init__(
            name, None, description, epilog, formatter_class=RawDescriptionHelpFormatter, allow_abbrev=False
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")


def _help(name: str) -> str:
    return cleandoc(COMMANDS[name].action.__doc__ or "")


def parser_of(name: str) -> ArgumentParser:
    parser = _Parser(f"ninepix {name}", _help(name), COMMANDS[name].example)
    for add in COMMANDS[name].arguments:
        add(parser)
    return parser


def dispatch(arguments: Sequence[str]) -> None:
    ordered = sorted(COMMANDS, key=lambda name: _GROUPS.index(COMMANDS[name].action.__module__.rpartition(".")[2]))
    listing = "\n".join(f"  {name:15}{_help(name).splitlines()[0]}" for name in ordered)
    top = _Parser(
        "ninepix", f"Streaming 3x3 image operators for FPGAs.\n\ncommands:\n{listing}", COMMANDS["run"].example
    )
    top.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="each has its own --help")
    top.add_argument("--version", action="version", version=f"ninepix {version('ninepix')}")
    name = top.parse_args(arguments[:1]).command

    COMMANDS[name].action(parser_of(name).parse_intermixed_args(arguments[1:]))
