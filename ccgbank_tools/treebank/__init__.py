"""Dependency sentences and the specs that describe their annotation schemes."""
