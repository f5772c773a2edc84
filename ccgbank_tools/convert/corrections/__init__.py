"""Corrections: a category or a role that the user fixes, and the derivation built around it."""
