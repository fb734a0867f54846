"""The kinds of line RAM, by the name of their FPGA family."""

from ninepix.golden.errors import require_choice

from .ecp5 import Ecp5Ram
from .generic import GenericRam
from .ice40 import Ice40Ram
from .lines import LineRam

_FAMILIES = {"generic": GenericRam, "ecp5": Ecp5Ram, "ice40": Ice40Ram}


def ram_of(family: str) -> type[LineRam]:
    return _FAMILIES[require_choice("family", family, tuple(_FAMILIES))]
