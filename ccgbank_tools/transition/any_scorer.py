"""Either model of moves. The scorer's type picks the code when a kernel is compiled."""

from __future__ import annotations

from ccgbank_tools.runtime.jit import by_first_argument
from ccgbank_tools.transition.feedforward.network import Network, NetworkPad, new_network_pad
from ccgbank_tools.transition.feedforward.network import reinforce as reinforce_network
from ccgbank_tools.transition.feedforward.network import score_moves as score_with_network
from ccgbank_tools.transition.linear_scorer import Pad, Scorer, new_pad
from ccgbank_tools.transition.linear_scorer import reinforce as reinforce_perceptron
from ccgbank_tools.transition.linear_scorer import score_moves as score_with_perceptron

AnyScorer = Scorer | Network
AnyPad = Pad | NetworkPad

score_moves = by_first_argument(Network, score_with_network, score_with_perceptron)
reinforce = by_first_argument(Network, reinforce_network, reinforce_perceptron)


def pad_for(scorer: AnyScorer) -> AnyPad:
    """Room for one thread to score in."""
    return new_network_pad(scorer) if isinstance(scorer, Network) else new_pad(scorer)
