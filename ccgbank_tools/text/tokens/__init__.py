"""The parts of the tokeniser, which `text/tokeniser.py` trains and runs.

`gathering` collects lines until they are worth tokenising. `pieces`, `boundaries` and `multiword`
hold the classifiers' features, and `types` what is known of each distinct token. `alignment` finds
the tokens in the text as it was typed. The result is the arrays of `segmented`, which `sentences`
turns into a batch or into objects.
"""
