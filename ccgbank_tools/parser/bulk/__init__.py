"""Parsing from a file's bytes to the output's, with no Python for each word.

`reading` gives a file as `Batch`es. `words` looks up what the model knows of each word, and
`text_parser` searches, and hands the trees to a writer: `conllu_text` or `auto_text`. The text is
exactly what the same sentences' `Parse`s would give, and rare sentences do go that way.
"""
