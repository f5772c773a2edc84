"""From a tree whose heads are its content words to the shape that the converter works on."""
