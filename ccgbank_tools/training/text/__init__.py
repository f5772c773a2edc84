"""Training what reads raw text: the tokeniser, the tagger and the word clusters."""
