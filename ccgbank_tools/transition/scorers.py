"""Either model of moves. The scorer's type picks the code when a kernel is compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from ccgbank_tools.transition.network import Network, NetworkPad, new_network_pad
from ccgbank_tools.transition.network import reinforce as reinforce_network
from ccgbank_tools.transition.network import score_moves as score_with_network
from ccgbank_tools.transition.scorer import Pad, Scorer, new_pad
from ccgbank_tools.transition.scorer import reinforce as reinforce_perceptron
from ccgbank_tools.transition.scorer import score_moves as score_with_perceptron

AnyScorer = Scorer | Network
AnyPad = Pad | NetworkPad


def _by_type(linear: Callable[..., None], neural: Callable[..., None]) -> Callable[..., None]:
    def either(scorer: AnyScorer, *rest: Any) -> None:
        (neural if isinstance(scorer, Network) else linear)(scorer, *rest)

    def compiled(scorer: Any, *rest: Any) -> Callable[..., None]:
        chosen = neural if scorer.instance_class is Network else linear
        return lambda scorer, *rest: chosen(scorer, *rest)

    overload(either, jit_options={"_nrt": False}, strict=False)(compiled)
    return either


score_moves = _by_type(score_with_perceptron, score_with_network)
reinforce = _by_type(reinforce_perceptron, reinforce_network)


def pad_for(scorer: AnyScorer) -> AnyPad:
    """Room for one thread to score in."""
    return new_network_pad(scorer) if isinstance(scorer, Network) else new_pad(scorer)
