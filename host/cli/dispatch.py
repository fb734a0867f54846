"""How the arguments find their command."""

from argparse import Action, ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from inspect import cleandoc
from shutil import get_terminal_size
from typing import Any, NoReturn

from ninepix.golden.errors import UsageError

from . import boards, export, first_steps, live, rays, run, shapes, steps
from .commands import Command

_HELP_COLUMNS = 110
_MODULES = {
    "first steps": first_steps,
    "what a pipeline can do": steps,
    "pictures and recordings": run,
    "cores for your own design": export,
    "boards": boards,
    "a camera and a monitor": live,
    "shapes": shapes,
    "rays from a centre": rays,
}
_GROUPS = {
    title: [each for each in vars(module).values() if isinstance(each, Command)] for title, module in _MODULES.items()
}
COMMANDS = {each.name: each for commands in _GROUPS.values() for each in commands}


class _Formatter(RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=28, width=max(_HELP_COLUMNS, get_terminal_size().columns - 2))

    def add_usage(self, usage: Any, actions: Iterable[Action], groups: Any, prefix: str | None = None) -> None:
        """With only the options that must be given, as all are listed below it."""
        super().add_usage(usage, [each for each in actions if each.required or not each.option_strings], groups, prefix)


class _Parser(ArgumentParser):
    def __init__(self, name: str, description: str, example: str) -> None:
        epilog = f"example:\n  ninepix {example}"
        super().__init__(name, None, description, epilog, formatter_class=_Formatter, allow_abbrev=False)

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
    listing = "\n\n".join(
        "\n".join([f"{title}:", *(f"  {each.name:15}{_help(each.name).splitlines()[0]}" for each in commands)])
        for title, commands in _GROUPS.items()
    )
    top = _Parser("ninepix", f"Streaming image processing for FPGAs.\n\n{listing}", COMMANDS["run"].example)
    top.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="each has its own --help")
    top.add_argument("--version", action="version", version=f"ninepix {version('ninepix')}")
    name = top.parse_args(arguments[:1]).command

    COMMANDS[name].action(parser_of(name).parse_intermixed_args(arguments[1:]))
