"""Three ways to cluster the words of a text, for induction and for the features of a parser."""
