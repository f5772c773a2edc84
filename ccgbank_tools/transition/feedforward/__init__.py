"""The feed-forward networks that score moves (Ambati 2016, ch. 7)."""
