"""Combinatory Categorial Grammar: categories, combinators, derivations and their dependencies.

Start with `category.py`, `combinators.py` and `derivation.py`. A supertag is a category with
*markup* (`markup.py`), which says which of its parts share a head. Unifying the markup along a
derivation gives its predicate-argument dependencies (`dependencies.py`) and its dependency tree
(`heads.py`).
"""
