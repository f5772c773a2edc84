"""CKY: a packed forest in flat arrays, and the passes over it."""
