"""Drafting a spec for an unknown annotation scheme, from a treebank's statistics.

`draft.py` runs the guesses for word classes, coordination and roles, and writes the spec.
"""
