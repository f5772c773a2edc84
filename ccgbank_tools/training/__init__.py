"""Datasets, checkpoints, and one trainer for each kind of parser."""
