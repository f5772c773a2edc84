"""Training the network of `scoring.neural` with PyTorch."""
