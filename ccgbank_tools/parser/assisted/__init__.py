"""Parsing for annotators: keeping what they have given, and saying which words to doubt."""
