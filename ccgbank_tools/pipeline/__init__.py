"""A model as a component of a spaCy pipeline."""
