"""Trained models, and parsing with them: a batch at a time, or word by word.

Start at `parsing.parse_sentences`, which gives batches of sentences to a `model.Model`. A model
trained on a treebank is in `supervised`. It tags and scores the words, and a decoder searches for
the derivation: either `shift_reduce` or `chart`. `incremental` gives an analysis after each word.
`bulk` takes a file straight to the text of CoNLL-U or AUTO.
"""
