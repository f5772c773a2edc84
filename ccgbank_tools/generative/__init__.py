"""A generative model of a shift-reduce parser's moves and of the words, which gives surprisal.

`choices` lists what a state may do next, and `predictor` gives each choice a probability. A shift
then generates its word: `word_model` has the words of the treebank, `letters` spells any other, and
`memory` favours those of the text so far. `language_model` holds these parts, and `prefix_beam`
sums over the analyses of a prefix.
"""
