"""The audit: signs of a poor bank, read from its derivations, and what to change in the spec."""
