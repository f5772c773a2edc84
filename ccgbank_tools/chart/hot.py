"""What the chart's innermost loops need of the compiler, beyond `jit.py`."""

from ccgbank_tools.jit import _compiled, _Function


def fused(function: _Function) -> _Function:
    """An `inner` function that LLVM must inline, since a call copies every array's description."""
    return _compiled(function, _nrt=False, forceinline=True)


def apart(function: _Function) -> _Function:
    """An `inner` function that a `fused` one calls seldom, and so should not take in."""
    return _compiled(function, _nrt=False, forceinline=False)
