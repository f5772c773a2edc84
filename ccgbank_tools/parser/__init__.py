"""Taggers, the labeller, training and the model file."""
