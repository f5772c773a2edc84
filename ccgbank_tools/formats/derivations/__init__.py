"""The formats of CCG derivations, supertags and dependencies."""
