"""The FPGAs that cores are measured on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    title: str
    family: str
    options: tuple[str, ...]
    """For nextpnr."""
    pins: int


PARTS = {
    "hx8k": Part("iCE40 HX8K", "ice40", ("--hx8k", "--package", "ct256"), 206),
    "up5k": Part("iCE40 UP5K", "ice40", ("--up5k", "--package", "sg48"), 39),
    "ecp5-25f": Part("ECP5-25F, grade 6", "ecp5", ("--25k", "--package", "CABGA381", "--speed", "6"), 197),
    "ecp5-85f": Part("ECP5-85F, grade 6", "ecp5", ("--85k", "--package", "CABGA381", "--speed", "6"), 205),
}
