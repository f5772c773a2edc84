"""Parsing with the chart: its decoder, its reranker, and the k best parses."""
