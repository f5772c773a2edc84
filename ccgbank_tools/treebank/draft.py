"""A first spec for an unknown scheme."""

from collections.abc import Sequence

from ccgbank_tools.treebank.sentence import Sentence


def draft_spec(sentences: Sequence[Sentence]) -> str:
    """A spec, as TOML, under which every dependent is an adjunct."""
    return 'format = 1\nname = "draft"\n'
