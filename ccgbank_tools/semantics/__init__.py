"""Logical forms of derivations, and their grounding in a knowledge graph.

`meanings.py` reads a word's meaning from its supertag, `binding.py` unifies the meanings along a
derivation, and `logic.py` turns the result into the conditions of a formula.
"""
