"""Evaluation metrics and significance tests.

`attachment.py` scores dependency trees, `derivations.py` CCG dependencies and supertags, and
`brackets.py` phrase structure. The first two give a `Verdict` on each sentence, which `tally.py`
sums and `significance.py` compares. `contrast.py` says what differs, and `score_files.py` picks the
metric that suits two files.
"""
