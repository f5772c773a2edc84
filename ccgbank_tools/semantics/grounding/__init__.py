"""Grounding logical forms in a knowledge graph (Bisk 2015, ch. 9)."""
