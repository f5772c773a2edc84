"""One spec an annotation scheme, and the sample treebank."""
