"""The Shakti Standard Format of the Indian-language treebanks (Bharati, Sangal and Sharma 2007).

Sentences get the columns of the Hindi treebank's own CoNLL release.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.chunks import chunk_tree
from ccgbank_tools.formats.conll import check_tree
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import Lines, enclosed
from ccgbank_tools.treebank.sentence import BLANK, Sentence

MAX_FEATURE_CHARACTERS = 5000
_OPENING = re.compile(r"(?i)<sentence\b(.*)>")
_ADDRESS = re.compile(r"\d[\d.]*\t")
# Quotes inside a value are not escaped, so a value ends at the quote before the next name.
_ATTRIBUTE = re.compile(r"""\b(\w+)\s*=\s*(?:(['"])(.*?)\2(?=\s+\w+\s*=|\s*/?>|\s*$)|([^\s>]*))""")
_ALTERNATIVE = re.compile(r">\s*\|\s*<")
_MORPHOLOGY = ("cat", "gen", "num", "pers", "case", "vib", "tam")
_CLAUSE = ("stype", "voicetype")
_INHERITED = ("af", "drel", "dmrel", *_CLAUSE)
_ROOT_LABEL = "main"
_ROOT_NAMES = {_ROOT_LABEL, "root", "0"}


@dataclass(slots=True, eq=False)
class _Row:
    """A word, or a chunk with the words that it holds."""

    line: int
    form: str
    tag: str
    attributes: dict[str, str]
    words: list[_Row] = field(default_factory=list)
    head: _Row | None = None
    label: str = _ROOT_LABEL


def parse_ssf(lines: Lines, source: str | None = None, *, trees: bool = True) -> Iterator[Sentence]:
    """The sentences in numbered lines. With `trees`, their relations are checked."""
    stripped = ((number, line.strip()) for number, line in lines)
    count = 0
    for run in enclosed(stripped, _OPENING.match, _is_closing):
        (start, line), *rows = run
        opening = _OPENING.match(line)
        if not opening:
            if stray := next((number for number, line in run if _ADDRESS.match(line)), None):
                reject("this row is in no <Sentence>", source, stray)
            continue
        count += 1
        try:
            words, chunks = _read_rows(rows, source, start)
            if not words:
                count -= 1
                continue
            name = _attributes(opening[1], start).get("id")
            # Each document numbers its sentences anew, so these cannot serve as `sent_id`.
            comments = [(0, f"# ssf_id = {name}")] if name else []
            _find_heads(words, chunks, source, warn=trees)
            sentence = Sentence(_columns(words), comments, count, source, start + 1 - len(comments))
            if trees:
                _check(sentence, words)
            yield sentence
        except InputError as error:
            reject(error.cause, source, error.line)


def _is_closing(line: str) -> bool:
    return line.lower() == "</sentence>"


def _find_heads(words: list[_Row], chunks: list[_Row], source: str | None, *, warn: bool) -> None:
    strays = _link(words, chunks)
    _adopt(strays, words)
    for word in strays if warn else ():
        cause = f"the relation '{_relation(word)}' names no head, so one is guessed"
        warnings.warn(str(InputError(cause, source, word.line)), stacklevel=2)


def _attributes(text: str, line: int) -> dict[str, str]:
    """The attributes in a row's feature structure, or in the first if it has several."""
    first = _ALTERNATIVE.split(text)[0]
    if len(first) > MAX_FEATURE_CHARACTERS:
        cause = f"the features have more than {MAX_FEATURE_CHARACTERS:,} characters"
        raise InputError(cause, line=line)
    return {name: quoted or bare for name, _, quoted, bare in _ATTRIBUTE.findall(first)}


def _read_rows(lines: Lines, source: str | None, start: int) -> tuple[list[_Row], list[_Row]]:
    """One sentence's words and chunks. A chunk inside another gives its words to that one."""
    words: list[_Row] = []
    chunks: list[_Row] = []
    unclosed: list[_Row] = []
    for number, line in lines:
        cells = [cell.strip() for cell in line.split("\t")] if "\t" in line else line.split(None, 3)
        if _is_closing(line):
            if unclosed:
                raise InputError("no )) closes this chunk", source, unclosed[-1].line)
            return words, [chunk for chunk in chunks if chunk.words]
        if cells[-1:] == ["))"] and len(cells) < 3:
            if not unclosed:
                raise InputError("this )) closes no chunk", source, number)
            unclosed.pop()
        elif len(cells) >= 3 and all(cells[:3]) and cells[0][0].isdigit():
            row = _Row(number, cells[1], cells[2], _attributes(" ".join(cells[3:]), number))
            if row.form == "((":
                unclosed.append(row)
                chunks.append(row)
            else:
                words.append(row)
                if owner := _owner(unclosed):
                    owner.words.append(row)
        elif line:
            raise InputError("expected an address, a word and a tag", source, number)
    raise InputError("no </Sentence> closes this sentence", source, start)


def _owner(unclosed: list[_Row]) -> _Row | None:
    """The chunk that a word belongs to.

    It is the innermost that has a relation, or else the outermost below the sentence's own.
    """
    chunks = [chunk for chunk in unclosed if chunk.tag != "SSF"]
    return next((c for c in reversed(chunks) if _relation(c)), chunks[0] if chunks else None)


def _relation(row: _Row) -> str:
    # `dmrel` is the relation of a chunk that stands for an elided word.
    return row.attributes.get("drel") or row.attributes.get("dmrel", "")


def _link(words: list[_Row], chunks: list[_Row]) -> list[_Row]:
    """Give each word its head and label, and return those whose relation names no head."""
    named = {word.attributes["name"]: word for word in words if "name" in word.attributes}
    for chunk in chunks:
        head = _expand(chunk)
        if "name" in chunk.attributes:
            named[chunk.attributes["name"]] = head
    strays = []
    for word in words:
        label, _, name = _relation(word).partition(":")
        if label:
            word.label, word.head = label.lower(), named.get(name) if name else None
            if word.head is None and not _ROOT_NAMES & {word.label, name.lower()}:
                strays.append(word)
    return strays


def _adopt(strays: list[_Row], words: list[_Row]) -> None:
    """Attach words to the head of their chunk or, failing that, to the root."""
    chunk_heads = {word.attributes.get("chunkType"): word for word in words}
    lost = set(strays)
    root = next((word for word in words if word.head is None and word not in lost), None)
    for word in strays:
        role, _, chunk = word.attributes.get("chunkType", "").partition(":")
        word.head = chunk_heads.get(f"head:{chunk}", root) if role == "child" else root


def _expand(chunk: _Row) -> _Row:
    """Join a chunk's words to its head, which takes over the chunk's relation and is returned."""
    words, stated = chunk.words, chunk.attributes.get("head")
    names = [word.attributes.get("name", word.form) for word in words]
    place = names.index(stated) if stated in names else None
    place, links = chunk_tree(chunk.tag, [word.tag for word in words], place)
    name = chunk.attributes.get("name", chunk.tag)
    for position, word in enumerate(words):
        word.attributes["chunkType"] = f"{'head' if position == place else 'child'}:{name}"
        if position in links:
            word.head, word.label = words[links[position][0]], links[position][1]
    head = words[place]
    head.attributes |= {key: value for key in _INHERITED if (value := chunk.attributes.get(key))}
    return head


def _columns(words: list[_Row]) -> tuple[tuple[str, ...], ...]:
    positions = {word: str(position) for position, word in enumerate([None, *words])}
    rows = []
    for word in words:
        found = word.attributes
        lemma, *values = found.get("af", "").rsplit(",", len(_MORPHOLOGY))
        role, _, chunk = found.get("chunkType", "").partition(":")
        features = dict.fromkeys(_MORPHOLOGY, "") | dict(zip(_MORPHOLOGY, values, strict=False))
        features |= {"chunkId": chunk or found.get("chunkId", ""), "chunkType": role}
        features |= {key: found.get(key, "") for key in _CLAUSE}
        feats = "|".join(f"{key}-{value}" for key, value in features.items())
        tags = features["cat"] or word.tag.lower(), word.tag
        arc = positions[word.head], word.label
        rows.append((positions[word], word.form, lemma or BLANK, *tags, feats, *arc, BLANK, BLANK))
    return tuple(zip(*rows, strict=True))


def _check(sentence: Sentence, words: list[_Row]) -> None:
    if sentence.heads.count(0) > 1 and not any(map(_relation, words)):
        raise InputError("the sentence has no drel relations", sentence.source, words[0].line)
    try:
        check_tree(sentence)
    except InputError as error:
        # Chunks take lines of their own, which a sentence does not know of.
        position = (error.line or 0) - sentence.line_of(0)
        raise InputError(error.cause, error.source, words[position].line) from None
