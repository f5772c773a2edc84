"""AdaGrad (Duchi, Hazan and Singer 2011), which trains every log-linear model here.

Each weight has its own learning rate, which falls with the sum of its squared gradients so far.
So a rare feature still learns quickly when the common ones have settled.
"""

import numpy as np

from ccgbank_tools.runtime.jit import Floats, fused

INITIAL_SQUARES = 0.1
"""The sum of squared gradients that each weight starts with, which keeps its first steps small."""


@fused
def adagrad_step(squares: Floats, place: int, gradient: float, rate: float | np.float32) -> float:
    """What to add to one weight. Its sum of squared gradients, `squares[place]`, is updated."""
    squares[place] += gradient * gradient
    step: float = rate * gradient / np.sqrt(squares[place])
    return step
