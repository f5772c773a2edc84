"""Grammar induction: learning a CCG from tagged text that has no trees (Bisk 2015).

`training.py` runs the stages in this order.

1. `vocabulary.py` gives each word a lexicon key, which is usually its tag, and a word class.
2. `category_induction.py` grows each key's categories from the seeds N, S and conj.
3. `symbol_grammar.py` compiles the categories and the combinators into a context-free grammar.
4. `em.py`, or the sampler in `context_model/`, estimates that grammar's weights.

`model.py` parses with the result. For a text without tags, `untagged/` supplies word classes.
Throughout the package, a *mark* is a punctuation mark, and a word's *kind* is its word class.
"""
