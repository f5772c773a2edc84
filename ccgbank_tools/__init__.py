"""From a dependency treebank to a CCGbank, a fast incremental parser and its scores."""
