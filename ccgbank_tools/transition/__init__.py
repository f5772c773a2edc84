"""Shift-reduce parsing: state, moves, oracle, features and beam."""
