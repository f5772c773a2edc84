"""The tables of categories, supertags and rules that both parsers and the converter use."""
