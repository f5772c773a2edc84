"""What scores words for a parser: the supertagger, the head scorer and the labeller."""
