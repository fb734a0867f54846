"""Line memory in the shapes that suit the iCE40's small blocks."""

from amaranth.hdl import Module, Mux, Signal

from .generic import GenericRam, add_ram

_BLOCK_BITS, _FEWEST_WORDS = 4096, 256


def _blocks(bits: int, words: int) -> int:
    """With the words rounded up to a power of two, as they are when each block holds some bits of every word."""
    deep = max(_FEWEST_WORDS, 1 << (words - 1).bit_length())
    return -(-bits * deep // _BLOCK_BITS)


class Ice40Ram(GenericRam):
    """Inferred block RAM in two parts, such as 512 words and 128 for a line of 640.

    Yosys gives all of a memory's blocks one shape, so it would choose between three parts of 256 words. That takes a
    logic cell for each bit, whereas a choice between two fits in the output register's own cell.
    """

    def elaborate(self, platform: object) -> Module:
        low_words = 1 << (self._words - 1).bit_length() >> 1
        parts = {"low": low_words, "high": self._words - low_words}
        saves_blocks = sum(_blocks(self._bits, words) for words in parts.values()) < _blocks(self._bits, self._words)
        if self._contents or not saves_blocks:
            return super().elaborate(platform)

        m, answers = Module(), []
        for index, (name, words) in enumerate(parts.items()):
            read, write = add_ram(m, name, self._bits, max(2, words))
            m.d.comb += [write.addr.eq(self.write_address[:-1]), write.data.eq(self.write_data)]
            m.d.comb += write.en.eq(self.writes & (self.write_address[-1] == index))
            m.d.comb += [read.en.eq(self.enable), read.addr.eq(self.read_address[:-1])]
            answers.append(read.data)
        is_high = Signal(reset_less=True)
        word = Signal(self._bits, reset_less=True)
        m.d.comb += self.read_data.eq(word)
        with m.If(self.enable):
            m.d.sync += [is_high.eq(self.read_address[-1]), word.eq(Mux(is_high, answers[1], answers[0]))]
        return m
