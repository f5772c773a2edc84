"""Where tags and brackets come from: Penn-style trees, a dependency treebank, or a projection."""

from __future__ import annotations

from collections.abc import Iterable

from ccgbank_tools.convert.choose import choose_spec
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.igt.any_format import glossed_format
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.penn import is_penn, parse_penn
from ccgbank_tools.formats.specs import read_spec
from ccgbank_tools.formats.treebanks import parse_treebank
from ccgbank_tools.glossed.projection import is_aligned
from ccgbank_tools.parser.inputs import within_limit
from ccgbank_tools.parser.parsing import MAX_SENTENCE_WORDS
from ccgbank_tools.treebank.phrases import Bracketing, bracketing, is_counted, phrases_of, tags_of
from ccgbank_tools.treebank.scheme import Scheme, detect_spec, label_counts
from ccgbank_tools.treebank.sentence import BLANK, Sentence
from ccgbank_tools.treebank.spec import load_spec


def read_phrases(
    source: Source, *, trees: bool = True, spec: Source | None = None
) -> list[Bracketing]:
    """The sentences of a file. Without `trees`, a treebank's heads and labels are not read."""
    lines, name = list(read_lines(source)), source_name(source)
    if is_penn(lines):
        return list(parse_penn(lines, name, MAX_SENTENCE_WORDS))
    if (found := glossed_format(lines)) not in (None, "CoNLL-U"):
        hint = "`ccgbank prototypes extract --english MODEL --trees FILE` gives it tags and trees"
        raise InputError(f"it is glossed text ({found}); {hint}", name)
    sentences = list(within_limit(parse_treebank([lines], name, trees=trees)))
    if not sentences:
        raise InputError("the file has no sentences", name)
    for sentence in sentences:
        if BLANK in (tags := tags_of(sentence)):
            line = sentence.line_of(tags.index(BLANK))
            raise InputError("the word has no tag, in UPOS or in XPOS", name, line)
    if not trees:
        return [bracketing(sentence.forms, tags_of(sentence)) for sentence in sentences]
    labels = label_counts(sentences)
    # `choose_spec` converts a sample, so it is left for the schemes that need a draft.
    known = detect_spec(labels) if spec is None else read_spec(spec, labels)
    scheme = Scheme(known or choose_spec(sentences))
    return [phrases_of(sentence, scheme) for sentence in sentences]


def aligned_phrases(projected: Iterable[Sentence]) -> list[Bracketing]:
    """The phrases of projected trees in which every word is aligned."""
    scheme, found = Scheme(load_spec("ud2")), []
    for sentence in projected:
        counted = map(is_counted, sentence.forms, tags_of(sentence))
        aligned = [is_aligned(sentence, word) for word, kept in enumerate(counted) if kept]
        tree = phrases_of(sentence, scheme)
        sure = frozenset(each for each in tree.brackets if all(aligned[each.start : each.end]))
        found.append(tree._replace(brackets=sure))
    return found
