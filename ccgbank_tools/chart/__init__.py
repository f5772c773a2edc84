"""CKY parsing: packed forests in flat arrays, and the algorithms that read them.

Three modules fill a chart. `cky` finds every derivation under the combinatory rules, `productions`
does so for a context-free grammar that is known in advance, and `pruned` is the trained parser's
beam search. All three give a `Forest`, which `viterbi`, `k_best` and `inside_outside` read.
"""
