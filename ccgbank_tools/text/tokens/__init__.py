"""The parts of the tokeniser, which `text/tokeniser.py` trains and runs.

`paragraphs` gathers lines into passages. `pieces`, `boundaries` and `multiword` hold the
classifiers' features, and `types` what is known of each distinct token. `alignment` finds the
tokens in the text as it was typed, and `segmented` writes them as CoNLL-U.
"""
