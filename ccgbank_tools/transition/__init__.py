"""Shift-reduce CCG parsing, with the NonInc and RevInc algorithms of Ambati (2016).

`state` and `moves` are the transition system, and `oracle` turns a derivation into its moves.
`features` says what a scorer sees, and `linear_scorer` or `feedforward` scores the moves. `beam`
searches, `early_update` trains, and `output` reads the derivation from a finished state.
"""
