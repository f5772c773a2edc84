"""What is known of a leaf's word besides its category: its lemma, its tags and its logical classes.

A Prolog file's list of attributes is kept as the leaf's original tag, so that it survives in AUTO.
"""

from __future__ import annotations

from collections.abc import Mapping

from ccgbank_tools.ccg.derivation import Leaf
from ccgbank_tools.ccg.logical_class import Classes, read_classes, write_classes
from ccgbank_tools.formats.derivations.prolog_terms import attribute_list, attributes_in, unquoted
from ccgbank_tools.treebank.sentence import BLANK

NEAREST_PENN_TAG: Mapping[str, str] = {
    "ADJ": "JJ",
    "ADP": "IN",
    "ADV": "RB",
    "AUX": "VB",
    "CCONJ": "CC",
    "CONJ": "CC",
    "DET": "DT",
    "INTJ": "UH",
    "NOUN": "NN",
    "NUM": "CD",
    "PART": "RP",
    "PRON": "PRP",
    "PROPN": "NNP",
    "PUNCT": ".",
    "SCONJ": "IN",
    "SYM": "SYM",
    "VERB": "VB",
    "X": "FW",
}
"""The Penn Treebank tag that is nearest to each universal tag."""


def kept_attributes(leaf: Leaf) -> dict[str, str]:
    """The attributes that a Prolog file gave a leaf, with their values as Prolog text."""
    found = attributes_in(leaf.original_tag) if leaf.original_tag[:1] == "[" else {}
    return found if attribute_list(found) == leaf.original_tag else {}


def attributes(leaf: Leaf) -> dict[str, str]:
    """What a Prolog file said of a word, such as its `chunk`; nothing for other files' words."""
    return {name: unquoted(value) for name, value in kept_attributes(leaf).items()}


def lemma_of(leaf: Leaf) -> str:
    """The word's lemma, or nothing."""
    return leaf.lemma or attributes(leaf).get("lemma", "")


def logic_text(leaf: Leaf) -> str | None:
    """The word's logical classes as text, or None if they are not known."""
    return None if leaf.logic is None else write_classes(leaf.logic)


def logic_in(text: str | None) -> Classes | None:
    """The logical classes, from what `logic_text` gave."""
    return None if text is None else read_classes(text)


def is_universal(tag: str) -> bool:
    """Whether it is a tag of Universal Dependencies."""
    return tag in NEAREST_PENN_TAG


def fine_tag(leaf: Leaf) -> str:
    """The tag that other CCG tools expect: the one behind a universal tag, or else the first."""
    return leaf.original_tag if is_universal(leaf.tag) and not kept_attributes(leaf) else leaf.tag


def tag_fields(leaf: Leaf) -> dict[str, str]:
    """The fine tag as `pos`, and the leaf's other tag as `upos` or `original_pos` if it differs."""
    fields = {"pos": fine_tag(leaf)}
    if fields["pos"] != leaf.tag:
        fields["upos"] = leaf.tag
    elif leaf.original_tag != leaf.tag and not kept_attributes(leaf):
        fields["original_pos"] = leaf.original_tag
    return fields


def tags_in(fields: Mapping[str, str]) -> tuple[str, str]:
    """A leaf's two tags, from what `tag_fields` gave."""
    fine = fields.get("pos", BLANK)
    return fields.get("upos", fine), fields.get("original_pos", fine)
