"""Ranking sentences by their complexity (Ambati 2016, ch. 6)."""
