"""One interface to the linear and the feed-forward scorers of moves.

The type of the scorer selects the code when a kernel is compiled, so the choice costs nothing
during the search.
"""

from __future__ import annotations

from ccgbank_tools.runtime.jit import by_first_argument
from ccgbank_tools.transition.feedforward.network import (
    Network,
    NetworkWorkspace,
    new_network_workspace,
)
from ccgbank_tools.transition.feedforward.network import apply_update as update_network
from ccgbank_tools.transition.feedforward.network import score_moves as score_with_network
from ccgbank_tools.transition.linear_scorer import Scorer, Workspace, new_workspace
from ccgbank_tools.transition.linear_scorer import apply_update as update_perceptron
from ccgbank_tools.transition.linear_scorer import score_moves as score_with_perceptron

AnyScorer = Scorer | Network
AnyWorkspace = Workspace | NetworkWorkspace

score_moves = by_first_argument(Network, score_with_network, score_with_perceptron)
apply_update = by_first_argument(Network, update_network, update_perceptron)


def workspace_for(scorer: AnyScorer) -> AnyWorkspace:
    """A workspace in which one thread can score moves."""
    return new_network_workspace(scorer) if isinstance(scorer, Network) else new_workspace(scorer)
