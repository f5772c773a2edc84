"""From a dependency treebank to a lexicon, derivations and a report."""
