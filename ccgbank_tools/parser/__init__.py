"""The model, and parsing with it: a batch at a time, or word by word."""
