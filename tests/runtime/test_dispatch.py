"""Calls from Python to compiled functions. Machine code trusts its arguments' types blindly."""

import pickle
from typing import NamedTuple

import numpy as np
import pytest

from ccgbank_tools.runtime.jit import columns, inner, kernel

ROW = columns("first", "second")


class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray


class Swapped(NamedTuple):
    right: np.ndarray
    left: np.ndarray


@inner
def second_on_the_left(pair, scale=1):
    return pair.left[1] * scale


@inner
def second_of(row):
    return row.second


@kernel
def halves(values, count):
    copy = np.zeros(count, values.dtype)
    copy[:] = values
    return Pair(copy[: count // 2], values[count // 2 :])


def test_each_type_and_layout_of_the_arguments_gets_its_own_code():
    numbers, zeros = np.arange(6), np.zeros(6, int)
    fixed = np.frombuffer(numbers.tobytes(), numbers.dtype)
    pairs = [Pair(each, zeros) for each in (numbers, numbers[::3], numbers / 2, fixed)]
    found = [second_on_the_left(pair) for pair in (*pairs, Swapped(numbers, zeros), *pairs)]
    assert found == [1, 3, 0.5, 1, 0, 1, 3, 0.5, 1]


def test_arguments_may_be_named_or_of_any_width():
    pair = Pair(np.arange(6), np.arange(6))
    assert second_on_the_left(scale=np.int16(-3), pair=pair) == -3
    with pytest.raises(TypeError):
        second_on_the_left(pair, 1, 2)


def test_rows_of_different_tables_are_told_apart():
    rows = np.array([(1, 2)], ROW)[0], np.array([(1, 2)], columns("second", "first"))[0]
    assert list(map(second_of, rows)) == [2, 1]


def test_a_kernel_returns_new_arrays_and_views_in_a_named_tuple():
    pair = halves(np.arange(400), 400)
    litter = [np.ones(400, int) for _ in range(9)]  # it would reuse the memory of a freed argument
    assert isinstance(pair, Pair) and litter
    assert [*pair.left, *pair.right] == list(range(400))


def test_a_kernel_raises_an_error_for_a_slice_of_the_wrong_size():
    with pytest.raises(ValueError, match="another shape"):
        halves(np.arange(4), 3)


def test_a_kernel_is_pickled_by_its_name():
    from ccgbank_tools.learn.hashing import times

    assert pickle.loads(pickle.dumps(times)) is times


def test_a_program_s_own_numba_code_shares_the_versions_of_numpy_s_functions():
    import numba

    from ccgbank_tools.runtime.dispatch import Compiled
    from ccgbank_tools.runtime.signatures import signature_of

    def spread(count):
        return np.ptp(np.linspace(0, 8, count))

    Compiled(spread, {}).compile(signature_of([3]))
    assert numba.njit(spread)(3) == 8
