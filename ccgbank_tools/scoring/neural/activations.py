"""The steps of a network that are not matrix products, as kernels.

numba cannot vectorise a call to the C library's `tanh` or `erf`, so both are approximated by
arithmetic. The error is below 0.00005, a tenth of that of a weight that is stored in 16 bits.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.runtime.jit import Floats, Ints, fused, kernel, reassociated

_ONE, _HALF = np.float32(1), np.float32(0.5)
_FLAT = np.float32(6.3)  # beyond this, tanh and the normal distribution function are constant
# Lambert's continued fraction for tanh(x) / x, as two polynomials in the square of x.
_ABOVE = tuple(map(np.float32, (1, 990, 135135, 4729725, 34459425)))
_BELOW = tuple(map(np.float32, (45, 13860, 945945, 16216200, 34459425)))
# A least-squares fit of artanh(erf(x / sqrt 2)) / x, also in the square of x.
_ERF = tuple(map(np.float32, (-3.58867437e-4, 3.70510348e-2, 7.97457818e-1)))
_LEAST_VARIANCE = 1e-5


@fused
def _clipped(x: np.float32) -> np.float32:
    x = x if x < _FLAT else _FLAT
    return x if x > -_FLAT else -_FLAT


@fused
def _tanh(x: np.float32) -> np.float32:
    x = _clipped(x)
    square = x * x
    above = (((square + _ABOVE[1]) * square + _ABOVE[2]) * square + _ABOVE[3]) * square
    below = (((_BELOW[0] * square + _BELOW[1]) * square + _BELOW[2]) * square + _BELOW[3]) * square
    return x * (above + _ABOVE[4]) / (below + _BELOW[4])


@fused
def _sigmoid(x: np.float32) -> np.float32:
    return _HALF + _HALF * _tanh(_HALF * x)


@kernel
def embedding_sums(embeddings: Floats, ids: Ints) -> Floats:
    """The sum of the embeddings of each row of ids. The id 0 stands for nothing."""
    sums = np.zeros((len(ids), embeddings.shape[1]), np.float32)
    for row in range(len(ids)):
        for number in ids[row]:
            for place in range(sums.shape[1] if number else 0):
                sums[row, place] += embeddings[number, place]
    return sums


@kernel
def gelu(values: Floats) -> Floats:
    """Replace each value of a matrix with its Gaussian error linear unit, and return the matrix."""
    flat = values.reshape(-1)
    for place in range(len(flat)):
        x = _clipped(flat[place])
        erf = _tanh(x * ((_ERF[0] * x * x + _ERF[1]) * x * x + _ERF[2]))
        flat[place] *= _HALF + _HALF * erf
    return values


@kernel
def lstm_step(given: Floats, recurrent: Floats, cells: Floats, states: Floats) -> None:
    """Advance an LSTM by one word in each row: update its `cells`, and fill in its `states`.

    The sums for the gates come in two parts, from the input and from the last state. Their order is
    PyTorch's: input, forget, candidate, output.
    """
    size = cells.shape[1]
    for row in range(len(given)):
        sums, cell, state = recurrent[row], cells[row], states[row]
        for unit in range(4 * size):
            sums[unit] += given[row, unit]
        entry, forget, candidate, out = sums, sums[size:], sums[2 * size :], sums[3 * size :]
        for unit in range(size):
            kept = _sigmoid(forget[unit]) * cell[unit]
            cell[unit] = kept + _sigmoid(entry[unit]) * _tanh(candidate[unit])
        for unit in range(size):
            state[unit] = _sigmoid(out[unit]) * _tanh(cell[unit])


@reassociated
def _mean_and_scale(row: Floats) -> tuple[np.float32, np.float32]:
    total = squares = np.float32(0)
    for place in range(len(row)):
        total += row[place]
    mean = np.float32(total / len(row))
    for place in range(len(row)):
        squares += (row[place] - mean) * (row[place] - mean)
    return mean, np.float32((squares / len(row) + _LEAST_VARIANCE) ** -0.5)


@kernel
def layer_norm(values: Floats, weight: Floats, bias: Floats) -> Floats:
    """Each row with a mean of 0 and a variance of 1, and then scaled and shifted."""
    normal = np.empty_like(values)
    for row in range(len(values)):
        mean, scale = _mean_and_scale(values[row])
        for place in range(len(weight)):
            normal[row, place] = (values[row, place] - mean) * scale * weight[place] + bias[place]
    return normal
