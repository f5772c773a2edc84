"""From a working tree to phrases, in which each head takes its dependents one at a time."""
