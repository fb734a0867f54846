"""Lattice's iCE40."""

from amaranth.build import Attrs
from amaranth.hdl import ClockDomain, Instance, Module, Signal

from .base import Chip, reset_until

# For each multiple, the PLL's feedback and output dividers. It takes 10 MHz or more, and its VCO has this range.
_DIVIDERS = {2: (64, 32), 3: (48, 16)}
_LOWEST_VCO, _HIGHEST_VCO = 533e6, 1066e6
_MOST_BLOCKS, _BITS_A_BLOCK = 32, 4096


class Ice40(Chip):
    def pin_settings(self, pull: str = "NONE") -> Attrs:
        return Attrs(IO_STANDARD="SB_LVCMOS", PULLUP=int(pull == "UP"))

    @property
    def ram_bits(self) -> int:
        return _MOST_BLOCKS * _BITS_A_BLOCK

    @property
    def has_spram(self) -> bool:
        return bool(self.platform.device == "iCE40UP5K")

    def clock_rates(self) -> list[int]:
        rate = self.oscillator
        multiples = [times for times, (up, _) in _DIVIDERS.items() if _LOWEST_VCO <= up * rate <= _HIGHEST_VCO]
        return [times * rate for times in ([1, *multiples] if rate >= 10e6 else [1])]

    def add_pll(self, m: Module, rate: int) -> None:
        m.domains.sync = domain = ClockDomain()
        locked = Signal()
        up, down = _DIVIDERS[round(rate / self.oscillator)]
        dividers = {"p_DIVR": 0, "p_DIVF": up - 1, "p_DIVQ": down.bit_length() - 1}
        settings = {"p_FEEDBACK_PATH": "SIMPLE", "p_FILTER_RANGE": 1, **dividers}
        ports = {"i_RESETB": 1, "i_BYPASS": 0, "o_PLLOUTGLOBAL": domain.clk, "o_LOCK": locked}
        if self.platform.device.startswith("iCE40UP"):  # there the oscillator's pin belongs to the PLL
            pin = self.platform.request(self.platform.default_clk, dir="-")
            m.submodules.pll = Instance("SB_PLL40_PAD", i_PACKAGEPIN=pin.io, **settings, **ports)
        else:
            m.submodules.pll = Instance("SB_PLL40_CORE", i_REFERENCECLK=self._oscillator(m), **settings, **ports)
        self.platform.add_clock_constraint(domain.clk, rate)
        reset_until(m, domain, locked)
