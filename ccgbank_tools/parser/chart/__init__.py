"""Parsing with the chart: the decoder, its weighted grammar, its reranker and k-best lists.

The search itself is in `ccgbank_tools.chart.pruned`.
"""
