"""From a treebank's tree, in any scheme, to the one shape that the converter works on."""
