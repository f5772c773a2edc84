"""From glossed text to trees, prototypes and a phrase-structure grammar (Georgi 2009)."""
