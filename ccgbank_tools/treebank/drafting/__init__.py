"""Guessing a spec from a treebank's statistics."""
