"""Grammars of the notations, and CCG facts kept as data."""
