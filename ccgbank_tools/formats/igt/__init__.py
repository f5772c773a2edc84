"""Readers of interlinear glossed text."""
