"""What nextpnr's log says that a design takes of its part."""

import re
from typing import NamedTuple

LOGIC, FLIP_FLOPS, RAMS, DSPS = "logic cells", "flip-flops", "block RAMs", "multipliers"
# The names of the iCE40, the ECP5 and the Gowin parts.
_KINDS = {
    LOGIC: ("ICESTORM_LC", "TRELLIS_COMB", "LUT4"),
    FLIP_FLOPS: ("TRELLIS_FF", "DFF"),
    RAMS: ("ICESTORM_RAM", "DP16KD", "BSRAM"),
    DSPS: ("ICESTORM_DSP", "MULT18X18D", "MULT18X18"),
}


class Usage(NamedTuple):
    used: int = 0
    available: int = 0


def usage_in(log: str) -> dict[str, Usage]:
    """By the plain names above. Other kinds of cell keep nextpnr's."""
    plain = {cell: kind for kind, cells in _KINDS.items() for cell in cells}
    found = re.findall(r"(\w+): +(\d+)/ *(\d+) ", log)
    return {plain.get(cell, cell): Usage(int(used), int(has)) for cell, used, has in found}
