"""Projecting tags and trees from English translations onto glossed words (Georgi 2009, 4.5).

A file of glossed text and an English parser go in, and a dependency tree for each example comes
out. The translations are parsed, and aligned with the glosses. Georgi projects phrase structure and
must reorder it. Dependencies need no reordering: a word takes the tag and the relation of its
English partner, and the partner of that word's head as its head. Words that are left without a head
are attached by `unprojected_heads.py`, and crossing arcs are lifted.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.igt.any_format import read_glossed
from ccgbank_tools.formats.igt.glossed_conll import glossed_sentence
from ccgbank_tools.formats.igt.glossed_example import Example, is_mark
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.glossed.gloss import read_gloss
from ccgbank_tools.glossed.gloss_alignment import Pairing, Translation, link_leftovers, link_stems
from ccgbank_tools.glossed.unprojected_heads import AttachmentModel, Draft, usual_label
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.treebank.phrases import UNIVERSAL_TAGS
from ccgbank_tools.treebank.projectivity import NO_HEAD, lifted
from ccgbank_tools.treebank.sentence import DEPREL, HEAD, LEMMA, MISC, UPOS, Sentence, folded

UNALIGNED = "Unaligned=Yes"
"""In MISC, for a word whose tag and head are guesses."""
_LONGEST = 200


@dataclass(frozen=True, slots=True)
class Projection:
    """The tree of each usable example of a file, and the other examples."""

    source: str
    sentences: Sequence[Sentence]
    unusable: Sequence[Example]

    def faults(self) -> Iterator[str]:
        """A line for each example that cannot be used, with the reason."""
        for example in self.unusable:
            yield f"{self.source}:{example.line}: example {example.id}: {example.fault}"

    def __str__(self) -> str:
        used, total = len(self.sentences), len(self.sentences) + len(self.unusable)
        return f"{self.source}: {used:,} of {total:,} examples are usable ({used / total:.1%})"


def project(source: Source, english: Model) -> Projection:
    """Read glossed text, and give each example tags and a tree in Universal Dependencies."""
    name, examples = source_name(source), list(map(_within_bounds, read_glossed(source)))
    usable = [example for example in examples if not example.fault]
    if not examples:
        raise InputError("the file has no examples", name)
    if not usable:
        cause = f"no example can be used; this is the first, and {examples[0].fault}"
        raise InputError(cause, name, examples[0].line)
    sentences = list(projected(list(pairings_of(usable, english))))
    return Projection(name, sentences, [example for example in examples if example.fault])


def is_aligned(projected: Sentence, word: int) -> bool:
    """Whether a word has an English partner, or is punctuation and needs none."""
    return not projected.columns[MISC][word].endswith(UNALIGNED)


def _within_bounds(example: Example) -> Example:
    if max(len(example.words), len(example.translation.split())) <= _LONGEST:
        return example
    return Example(example.id, example.line, fault=f"it has more than {_LONGEST} words")


def pairings_of(examples: Sequence[Example], english: Model) -> Iterator[Pairing]:
    """Parse the translations, and the stems of the glosses too, for their lemmas and tags."""
    glosses = [list(map(read_gloss, example.glosses)) for example in examples]
    texts = english.tokeniser.tokenise((each.translation for each in examples), one_per_line=True)
    stems = (
        Sentence.from_words([gloss.stems[0] for gloss in line if gloss.stems] or ["."])
        for line in glosses
    )
    parses = zip(parse_sentences(english, texts), parse_sentences(english, stems), strict=True)
    for example, line, (translation, stemmed) in zip(
        progress.track(examples, "parsing translations"), glosses, parses, strict=True
    ):
        if not UNIVERSAL_TAGS.issuperset(translation.sentence.columns[UPOS]):
            raise InputError("the English model must be trained on Universal Dependencies")
        read = zip(*(stemmed.sentence.columns[column] for column in (LEMMA, UPOS)), strict=True)
        lemmas, tags = [], []
        for word, gloss in zip(example.words, line, strict=True):
            lemma, tag = next(read) if gloss.stems else ("", "X")
            lemmas.append(gloss.stem if lemma == "_" else lemma.lower())
            if gloss.stem == "to":  # without its verb, it is far likelier a preposition
                tag = "ADP"
            tags.append("PUNCT" if is_mark(word) else gloss.tag or tag.replace("PUNCT", "X"))
        yield Pairing(example, line, lemmas, tags, Translation(translation.sentence))


def projected(pairings: Sequence[Pairing]) -> Iterator[Sentence]:
    """The projected tree of each example. Unaligned words are filled in from the whole file."""
    for pairing in pairings:
        link_stems(pairing)
    _share_tags(pairings)
    link_leftovers(pairings)
    drafts = list(map(_draft, pairings))
    attachments = AttachmentModel(drafts)
    for number, (pairing, draft) in enumerate(zip(pairings, drafts, strict=True), 1):
        attachments.complete(draft)
        marks = {word for word, tag in enumerate(draft.tags) if tag == "PUNCT"}
        heads = lifted(draft.heads, marks - set(draft.heads))
        sentence = glossed_sentence(pairing.example, number)
        misc = [
            text if word in pairing.links or word in marks else f"{text}|{UNALIGNED}"
            for word, text in enumerate(sentence.columns[MISC])
        ]
        yield sentence.with_columns(
            {
                UPOS: draft.tags,
                HEAD: [str(head + 1) for head in heads],
                DEPREL: draft.labels,
                MISC: [text.removeprefix("_|") for text in misc],
            }
        )


def _share_tags(pairings: Iterable[Pairing]) -> None:
    """Give each aligned word its partner's tag, and any other its stem's or form's commonest."""
    votes: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for pairing in pairings:
        for word, other in pairing.links.items():
            tag = pairing.english.tags[other]
            if pairing.glosses[word].tag != "VERB" or tag == "AUX":
                pairing.tags[word] = tag
            votes["stem", pairing.glosses[word].stem][pairing.tags[word]] += 1
        for form, tag in zip(pairing.example.words, pairing.tags, strict=True):
            if tag != "X":
                votes["form", folded(form)][tag] += 1
    for pairing in pairings:
        for word in pairing.unlinked()[0]:
            gloss = pairing.glosses[word]
            form = folded(pairing.example.words[word])
            key = ("stem", gloss.stem) if gloss.stems else ("form", form)
            if not gloss.tag and key in votes and gloss.stem != "to":
                pairing.tags[word] = votes[key].most_common(1)[0][0]


def _draft(pairing: Pairing) -> Draft:
    """The partial tree of those English arcs whose two ends are aligned."""
    english, tags = pairing.english, pairing.tags
    sources = {other: word for word, other in pairing.links.items()}
    hosts = [gloss.host for gloss in pairing.glosses]
    labels = [gloss.relation for gloss in pairing.glosses]
    draft = Draft(tags, hosts, [NO_HEAD] * len(tags), labels, set(range(len(tags))))
    for word, other in pairing.links.items():
        head, draft.labels[word] = english.heads[other], english.labels[other]
        if head in sources:
            draft.heads[word] = sources[head]
            if tags[word] != english.tags[other]:
                draft.labels[word] = usual_label(tags[word], tags[sources[head]])
        if head in sources or head == NO_HEAD:
            draft.loose.remove(word)
    return draft
