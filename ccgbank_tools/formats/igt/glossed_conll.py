"""CoNLL-U with glosses. Only the words, the glosses and the translation are read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.igt.glossed_example import Example, checked, is_mark
from ccgbank_tools.treebank.sentence import BLANK, MISC, Sentence

_TRANSLATIONS = ("text_en", "text_eng", "text[en]", "text[eng]", "english", "translation")
_UNSPACED = "SpaceAfter=No"
_PIPE = "\\p"  # how CoNLL-U writes `|` in MISC


def parse_glossed_conll(
    lines: Iterable[tuple[int, str]], source: str | None = None
) -> Iterator[Example]:
    """The examples in numbered lines.

    Their glosses are `Gloss` or `MGloss` in MISC, or else the comment `gloss`.
    """
    for sentence in parse_conll(lines, source, trees=False):
        found = (line[1:].partition("=") for _, line in sentence.other_lines if line[0] == "#")
        comments = {key.strip(): value.lstrip() for key, equals, value in found if equals}
        translation = next((comments[key] for key in _TRANSLATIONS if key in comments), "")
        glosses = list(map(_gloss, sentence.columns[MISC]))
        listed = [gloss for gloss in comments.get("gloss", "").split() if not is_mark(gloss)]
        marks = list(map(is_mark, sentence.forms))
        if not any(glosses) and len(listed) == marks.count(False):
            each = iter(listed)
            glosses = ["" if mark else next(each) for mark in marks]
        glosses = ["" if mark else gloss for mark, gloss in zip(marks, glosses, strict=True)]
        misc = enumerate(sentence.columns[MISC])
        unspaced = frozenset(word for word, text in misc if _UNSPACED in text.strip().split("|"))
        words = list(sentence.forms)
        yield checked(Example(sentence.id, sentence.line, words, glosses, translation, unspaced))


def _gloss(misc: str) -> str:
    values = dict(part.partition("=")[::2] for part in misc.strip().split("|"))
    gloss = values.get("Gloss") or values.get("MGloss") or ""
    return "" if gloss == BLANK else gloss.replace(_PIPE, "|")


def glossed_sentence(example: Example, number: int) -> Sentence:
    """An example as a sentence without tags or heads, which reads back as the example."""
    text, misc = "", []
    for place, (word, gloss) in enumerate(zip(example.words, example.glosses, strict=True)):
        text += word + " " * (place not in example.unspaced)
        parts = [f"Gloss={gloss.replace('|', _PIPE)}"] * bool(gloss)
        misc.append("|".join(parts + [_UNSPACED] * (place in example.unspaced)) or BLANK)
    comments = {"sent_id": example.id, "text": text, "text_en": example.translation}
    sentence = Sentence.from_words(example.words, number=number).with_columns({MISC: misc})
    lines = [(0, f"# {key} = {' '.join(value.split())}") for key, value in comments.items()]
    return replace(sentence, other_lines=lines, line=example.line)
