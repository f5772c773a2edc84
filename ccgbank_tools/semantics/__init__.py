"""Logical forms, and their grounding in a knowledge graph."""
