"""An induced model, and the parser that it makes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from threading import Lock

import msgspec

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.formats.derivations.dependency_trees import slot_labels
from ccgbank_tools.induce.assembly import DerivationBuilder
from ccgbank_tools.induce.best_derivation import Decoder
from ccgbank_tools.induce.head_markup import Conventions
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.vocabulary import MARK, UNKNOWN, Vocabulary
from ccgbank_tools.parser.model import BatchParser, Model
from ccgbank_tools.parser.parses import Parse, annotated
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.text.tagger import Tagger
from ccgbank_tools.text.tokeniser import Tokeniser
from ccgbank_tools.transition.output import joined
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import BLANK, UPOS, XPOS, Sentence, folded
from ccgbank_tools.treebank.spec import Spec

Curve = list[tuple[str, float]]
_HEADS_LOCK = Lock()  # `tree_heads` adds to a table that all threads share


@dataclass(frozen=True, eq=False, repr=False)
class InducedParser:
    """The parser of an induced grammar, for sentences whose words have tags."""

    settings: InductionSettings
    scheme: Scheme
    vocabulary: Vocabulary
    decoder: Decoder
    supertags: list[tuple[str, Supertag]]
    """From a tag dictionary: each category's usual markup under the empty word, and exceptions."""
    curve: Curve

    @cached_property
    def _conventions(self) -> Conventions:
        return Conventions(self.scheme.spec, self.settings)

    @cached_property
    def _marked_up(self) -> dict[tuple[str, Category], Supertag]:
        return {(word, supertag.category): supertag for word, supertag in self.supertags}

    def parse(self, sentence: Sentence, tags: Sequence[str]) -> Parse:
        """The best parse, labelled with categories and slots."""
        forms, known = sentence.forms, self._marked_up
        keys = self.vocabulary.keys(forms, tags)

        def supertag(position: int, category: Category) -> Supertag:
            found = known.get((folded(forms[position]), category)) or known.get(("", category))
            return found or self._conventions.supertag(category, keys[position].kind)

        marks = [position for position, key in enumerate(keys) if key.kind == MARK]
        tokens = self.vocabulary.tokens(forms, tags, self.settings.punctuation)
        builder = DerivationBuilder(forms, marks, supertag)
        fragments = builder.fragments(self.decoder.fragments(tokens))
        steps = joined(fragments)
        with _HEADS_LOCK:
            heads = tree_heads(steps)
        categories = [step.category for step in steps if isinstance(step, Supertag)]
        labels = slot_labels(categories, heads, dependencies(steps))
        columns = list(map(str, heads)), labels, list(map(str, categories))
        parsed = annotated(sentence, *columns, len(fragments) if len(fragments) > 1 else 0)
        return Parse(parsed, len(fragments), self.scheme, lambda: steps)


@dataclass(frozen=True, eq=False, repr=False)
class InducedModel(Model):
    """A grammar learned without trees, with a tokeniser and a tagger for its input."""

    family = "induced"

    parser: InducedParser
    tagger: Tagger
    tokeniser: Tokeniser

    @property
    def settings(self) -> InductionSettings:
        """The settings that made the model."""
        return self.parser.settings

    @property
    def spec(self) -> Spec:
        """The scheme whose tags seeded the grammar, and whose heads its trees follow."""
        return self.parser.scheme.spec

    @property
    def curve(self) -> Curve:
        """For each iteration of training, its stage and the mean log weight of a token."""
        return self.parser.curve

    def lexicon(self) -> dict[str, list[tuple[Category, float]]]:
        """The categories of each tag or listed word, likeliest first. Commoner tags come first."""
        decoder = self.parser.decoder
        counts: defaultdict[str, Counter[Category]] = defaultdict(Counter)
        for terminal, symbol, _, count in decoder.emissions.tolist():
            key = decoder.terminals[terminal][0]
            if key.kind != MARK and key != UNKNOWN and count:
                counts[str(key)][decoder.categories[symbol]] += count
        return {
            name: [(category, count / own.total()) for category, count in own.most_common()]
            for name, own in sorted(counts.items(), key=lambda entry: -entry[1].total())
        }

    def batch_parser(self, request: Request) -> BatchParser:
        """A parser that keeps the input's tags where it knows them, and guesses the others."""
        if request.is_assisted:
            raise InputError("--confidence and --keep-given need a model that train or run wrote")
        if request != Request():
            raise InputError("an induced model's search is exact, and has no options")
        scheme, vocabulary = self.parser.scheme, self.parser.vocabulary
        known = vocabulary.tags

        def parse(batch: Sequence[Sentence]) -> list[Parse]:
            lacking = [each for each in batch if not known.keys() >= set(scheme.tags(each))]
            guesses = iter(self.tagger.tag(lacking) if lacking else ())
            parses = []
            for sentence in batch:
                tags = scheme.tags(sentence)
                if not known.keys() >= set(tags):
                    guess = next(guesses)
                    sentence = _filled(sentence, tags, guess)
                    guessed = map(vocabulary.believed, sentence.forms, scheme.tags(guess))
                    tags = [t if t in known else g for t, g in zip(tags, guessed, strict=True)]
                parses.append(self.parser.parse(sentence, tags))
            return parses

        return parse

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        parser = self.parser
        archive.metadata.update(
            settings=asdict(parser.settings),
            spec=msgspec.to_builtins(self.spec),
            vocabulary=msgspec.to_builtins(parser.vocabulary),
            supertags=[(word, write_supertag(supertag)) for word, supertag in parser.supertags],
            curve=parser.curve,
        )
        for part in (parser.decoder, self.tagger, self.tokeniser):
            part.store(archive)

    @classmethod
    def restore(cls, archive: Archive) -> InducedModel:
        """Take a model from an archive."""
        metadata = archive.metadata
        parser = InducedParser(
            InductionSettings(**metadata["settings"]),
            Scheme(msgspec.convert(metadata["spec"], Spec)),
            msgspec.convert(metadata["vocabulary"], Vocabulary),
            Decoder.restore(archive),
            [(word, read_supertag(text)) for word, text in metadata["supertags"]],
            msgspec.convert(metadata["curve"], Curve),
        )
        return cls(parser, Tagger.load(archive), Tokeniser.load(archive))


def _filled(sentence: Sentence, tags: Sequence[str], guess: Sentence) -> Sentence:
    """The sentence with guesses for the words that have no tag."""

    def column(place: int) -> list[str]:
        values = zip(tags, sentence.columns[place], guess.columns[place], strict=True)
        return [new if tag == BLANK else old for tag, old, new in values]

    return sentence.with_columns({place: column(place) for place in (UPOS, XPOS)})
