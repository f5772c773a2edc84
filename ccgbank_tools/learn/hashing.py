"""Arithmetic for hashes, which wraps round at 64 bits.

numba tells its compiler that signed numbers never overflow. Where one does, the result can be
anything, and can differ with the CPU. So a kernel adds to or multiplies a hash only through these.
"""

import numpy as np

from ccgbank_tools.runtime.jit import inner

MIXER = 0x2545F4914F6CDD1D
"""An odd multiplier that spreads the bits of a hash."""
SEQUENCE_BASE = 1_000_003
"""The base of the polynomial hash of a sequence."""


@inner
def plus(one: int, other: int) -> int:
    """The low 64 bits of a sum."""
    return int(np.int64(np.uint64(one) + np.uint64(other)))


@inner
def times(one: int, other: int) -> int:
    """The low 64 bits of a product."""
    return int(np.int64(np.uint64(one) * np.uint64(other)))


@inner
def extended(key: int, value: int) -> int:
    """The hash of a sequence, given the hash of all but its last value."""
    return plus(times(key, SEQUENCE_BASE), value)


@inner
def mix(value: int) -> int:
    """Scramble 64 bits into a number that is not negative."""
    value = times(value ^ (value >> 29), MIXER)
    return (value ^ (value >> 32)) & 0x7FFFFFFFFFFFFFFF
