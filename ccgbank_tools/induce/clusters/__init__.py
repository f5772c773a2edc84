"""Word clusters, which stand in for tags where a text has none."""
