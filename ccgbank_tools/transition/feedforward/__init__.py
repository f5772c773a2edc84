"""The feed-forward scorers of shift-reduce moves (Ambati 2016, ch. 7).

`decisions` makes training examples of the oracle's moves, and `backpropagation` trains on them.
`network` scores moves during the search, and `move_network` is the model as it is stored.
"""
