"""Bit tricks on 64-bit words. They rely on wrapping arithmetic, so they need to be compiled."""

from typing import Final, final

from mypy_extensions import i64

# The constants of SplitMix64 (Steele, Lea and Flood), as signed words.
_GAMMA: Final = -7046029254386353131
_MIX_1: Final = -4658895280553007687
_MIX_2: Final = -7723592293110705685


def popcount(word: i64) -> i64:
    word -= (word >> 1) & 0x5555555555555555
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F
    return (word * 0x0101010101010101) >> 56


def lowest_one(word: i64) -> i64:
    """The position of the lowest set bit of a word that is not zero."""
    return popcount(~word & (word - 1))


def bit(position: i64) -> i64:
    """The mask of a position within its word."""
    one: i64 = 1
    return one << (position & 63)


def words_for(bits: i64) -> i64:
    """How many words hold this many bits; at least one."""
    return (bits + 63) >> 6 if bits > 0 else 1


@final
class Random:
    """A generator whose whole state is one word, so a search can stop and resume anywhere."""

    def __init__(self, state: i64) -> None:
        self.state = state

    def word(self) -> i64:
        self.state += _GAMMA
        word = self.state
        word = (word ^ ((word >> 30) & 0x3FFFFFFFF)) * _MIX_1
        word = (word ^ ((word >> 27) & 0x1FFFFFFFFF)) * _MIX_2
        return word ^ ((word >> 31) & 0x1FFFFFFFF)

    def below(self, limit: i64) -> i64:
        """A number from 0 to limit - 1, for a limit below 2^31."""
        return ((self.word() & 0xFFFFFFFF) * limit) >> 32

    def vector(self, width: int) -> int:
        """Random bits, as a vector of any width."""
        bits = 0
        for _chunk in range(0, width, 32):
            bits = bits << 32 | int(self.word() & 0xFFFFFFFF)
        return bits & (1 << width) - 1
