"""From a treebank's tree, in any scheme, to one whose heads are its content words."""
