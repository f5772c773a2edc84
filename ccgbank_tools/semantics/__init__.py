"""Logical forms of derivations, and their grounding in a knowledge graph.

`meanings.py` reads a word's meaning from its supertag, `binding.py` unifies the meanings along a
derivation, and `conditions.py` says who did what to whom. `hierarchy.py` makes a tree of the words.
`operators.py`, `states.py` and `definites.py` apply the function words, `scope.py` nests what
remains, and `formulas.py` writes it. `logic.py` runs these in turn.
"""
