"""The commands for a first look at an installation."""

from argparse import Namespace
from pathlib import Path

from .commands import argument, command


@command(
    "demo --out pictures",
    argument("--out", type=Path, default=Path("ninepix-demo"), metavar="DIR", help="(default ninepix-demo)"),
)
def demo(options: Namespace) -> None:
    """Send sample photographs through the Verilog, verify them, and draw the results."""
    from ..demo import demo

    print(f"wrote {demo(options.out, lambda line: print(line, flush=True))}")
