"""Hashed features and the linear models trained on them."""
