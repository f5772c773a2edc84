"""Text in bulk, with no Python for each word.

`spans` holds many strings in one buffer, and splices them. `characters` cuts them from a text.
`numbering` gives each distinct string a number, and remembers what Python worked out for it.
`sentences` is a batch of CoNLL-U in those terms, and `vocabulary` numbers its words and tags.
"""
