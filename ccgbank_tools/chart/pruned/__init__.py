"""The chart parser's search: CKY that scores and prunes as it fills the chart.

`search` is the algorithm, and `workspace` has its inputs and its chart. `open_arcs` works out which
dependency arcs a rule makes. `pruned_forest` runs the search on a batch and keeps the best edges.
"""
