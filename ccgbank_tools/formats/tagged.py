"""Tagged text: a sentence a line, with each word as `word|tag`, `word/tag` or `word_tag`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ccgbank_tools.formats.conll import with_tags_placed
from ccgbank_tools.formats.conll_layouts import looks_like_tag
from ccgbank_tools.formats.derivations.escapes import PIPED_WORDS
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.treebank.sentence import XPOS, Sentence

_FEWEST_WORDS = 3  # that show a line to be tagged, if the tags are not in capitals


def _pairs(line: str, mark: str) -> list[tuple[str, str]]:
    return [token.rpartition(mark)[::2] for token in line.split()]


def tag_mark(line: str) -> str | None:
    """What joins words to their tags, if a line has nothing else.

    >>> [tag_mark(line) for line in ("Go|VB", "the/at dog/nn ran/vbd", "and/or", "TCP/IP")]
    ['|', '/', None, None]
    """
    for mark in "|/_":
        pairs = _pairs(line, mark)
        if pairs and all(map(all, pairs)) and any(tag[0].isalpha() for _, tag in pairs):
            capitals = all(looks_like_tag(tag) for _, tag in pairs)
            # Stimuli for reading experiments may join the words of each region with `_`.
            is_long = len(pairs) >= _FEWEST_WORDS and mark != "_"
            if is_long or (capitals and (len(pairs) > 1 or mark == "|")):
                return mark
    return None


def parse_tagged(lines: Iterable[tuple[int, str]], source: str | None = None) -> Iterator[Sentence]:
    """The sentences in numbered lines. A sentence's id is the number of its line."""
    mark = None
    for number, line in lines:
        if not line.strip() or re.match(r"#(\s|$)", line):
            continue
        mark = mark or tag_mark(line) or next((m for m in "|/_" if m in line), "|")
        pairs = _pairs(line, mark)
        if bad := [token for token, pair in zip(line.split(), pairs, strict=True) if not all(pair)]:
            reject(f"expected word{mark}tag, found '{bad[0]}'", source, number)
            continue
        words = [PIPED_WORDS.unescape(word) for word, _ in pairs]
        sentence = Sentence.from_words(words, number=number)
        sentence = with_tags_placed(sentence.with_columns({XPOS: [tag for _, tag in pairs]}))
        comments = [(0, f"# sent_id = {number}"), (0, f"# text = {' '.join(words)}")]
        yield replace(sentence, other_lines=comments, source=source, line=number)
