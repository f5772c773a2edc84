"""From raw text to tagged words: the tokeniser, the tagger and the lemmatiser. It knows no CCG."""
