"""The file of questions that a speaker answers, which is then a file of seeds.

It asks for the class of the commonest words, which are most of a language's function words, and of
a few more words from each cluster, which show what the rest of the vocabulary is like.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from ccgbank_tools.evaluate.contrast import misc_values
from ccgbank_tools.evaluate.tally import is_punctuation
from ccgbank_tools.formats.tables import row_text
from ccgbank_tools.induce.seeds import UNMARKED
from ccgbank_tools.induce.untagged.class_guessing import COMMON_WORDS
from ccgbank_tools.induce.untagged.word_clusters import commonest_words
from ccgbank_tools.treebank.sentence import Sentence, folded

_EXAMPLES, _WINDOW = 3, 5  # of each word, and the words that one shows on either side
_TELLING, _SAMPLE = 4, 50  # tokens of a sentence that says much, and uses to choose examples from
_LONGEST_WORD = 30  # letters that an example shows of a neighbour, which may be a web address
_INSTRUCTIONS = f"""\
# Replace each {UNMARKED} with the class that the word most often has. The lines below a word show
# it in use. If you cannot tell, leave the {UNMARKED}. Write the name of a class or its short form.
#
#   noun                   house, idea, water
#   name           propn   Mary, Africa
#   pronoun        pron    she, us, my, who, something
#   numeral        num     two, 1984
#   verb                   eat, went, singing: in any form, even one that modifies a noun
#   auxiliary      aux     will, must, has (gone), is (tall): it helps a verb, or is a copula
#   adjective      adj     big, red, first
#   adverb         adv     quickly, very, here
#   particle       part    not, a marker of questions or of emphasis
#   determiner     det     the, a, this (house), every
#   adposition     adp     in, of, with: before or after its noun; or a marker of case
#   subordinator   sconj   because, if, (said) that
#   conjunction    cconj   and, or, but
#   other                  oh, a symbol, a foreign word
#
# A word with endings or other small parts joined to it has the class of its main part.
"""

_Use = tuple[Sentence, int]
"""A sentence, and the position of one of its words."""


def question_lines(tagged: Sequence[Sentence], asked: int) -> Iterator[str]:
    """The lines that ask about the commonest words, and about `asked` others of each cluster."""
    counts = Counter(folded(form) for sentence in tagged for form in sentence.forms)
    common = [word for word, _ in counts.most_common() if not is_punctuation(word)][:COMMON_WORDS]
    further = [
        word
        for words in commonest_words(tagged).values()
        for word in [word for word in words if word not in common][:asked]
    ]
    uses = _uses(tagged, {*common, *further})
    yield _INSTRUCTIONS
    parts = {
        f"The {len(common)} commonest words.": common,
        f"{len(further)} rarer words, from which the classes of all the rest are guessed.": further,
    }
    for heading, words in parts.items():
        if words:
            yield f"\n\n# {heading}\n"
        for word in words:
            yield "\n" + row_text(["word", word, UNMARKED])
            yield from (f"#     {example}\n" for example in _examples(uses[word]))


def _uses(sentences: Sequence[Sentence], words: Collection[str]) -> dict[str, list[_Use]]:
    uses: dict[str, list[_Use]] = {word: [] for word in words}
    for sentence in sentences:
        for position, word in enumerate(map(folded, sentence.forms)):
            if word in uses:
                uses[word].append((sentence, position))
    return uses


def _examples(uses: Sequence[_Use]) -> list[str]:
    """A few different uses of a word, from all over the text."""
    telling = [use for use in uses if len(use[0]) >= _TELLING] or uses
    different = list(
        dict.fromkeys(_in_context(*use) for use in telling[:: len(telling) // _SAMPLE + 1])
    )
    count = min(_EXAMPLES, len(different))
    return [different[(2 * n + 1) * len(different) // (2 * count)] for n in range(count)]


def _in_context(sentence: Sentence, position: int) -> str:
    """A word in brackets among its neighbours, without the marks that end the sentence.

    >>> _in_context(Sentence.from_words("Is it one of the best that we have seen ?".split()), 7)
    '… one of the best that [we] have seen'
    """
    forms, spaces = sentence.forms, misc_values(sentence, "SpaceAfter")
    last = max(place for place, form in enumerate(forms) if not is_punctuation(form))
    start, end = max(position - _WINDOW, 0), min(position + _WINDOW, last) + 1
    text = "… " if start else ""
    for place, form in enumerate(forms[start:end], start):
        short = form[:_LONGEST_WORD] + "…" * (len(form) > _LONGEST_WORD)
        text += (f"[{form}]" if place == position else short) + " " * (spaces[place] != "No")
    return text.rstrip() + (" …" if end <= last else "")
