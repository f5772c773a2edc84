"""What a treebank shows about its words: valency, selected adpositions and kinds of marker.

One tree does not say whether "the day Lee arrived" lacks an object, or whether *on* in "relies on"
marks an argument. Counts over many trees do. `Usage` is counted once, on the training split, and
then consulted for every sentence. Where a word was never seen, its answers fall back on a prior.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import log, sqrt

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ARGUMENTS, CLAUSE_MARKERS, Annotation
from ccgbank_tools.convert.normalise.content_heads import content_tree
from ccgbank_tools.treebank.projectivity import NO_HEAD, ancestors
from ccgbank_tools.treebank.scheme import NOMINALS, Scheme
from ccgbank_tools.treebank.sentence import BLANK, Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

INTRANSITIVE_BELOW = 0.25
"""A verb that has an object in a smaller share of its uses counts as intransitive."""
_LEAST_PAIRS = 2  # of a verb and an adposition, for the verb to select it
_LEAST_SHARE_OF_VERB = 0.05  # of the verb's uses
_LEAST_LIFT = 2  # how many times likelier the adposition is with this verb than with any
_LEAST_LOG_LIKELIHOOD = 6.63  # Dunning's (1993) G², which chance exceeds once in 100 pairs
_ADVERB_IN_MAIN_CLAUSES = 0.2  # the share of its uses above which a marker does not subordinate
_ADVERB_INSIDE_CLAUSES = 0.4
_LEAST_PRONOUNS = 4
_PRONOUN_LIKE = (WordClass.PRONOUN, WordClass.DETERMINER)
_MOSTLY = 0.7
_OFTEN = 0.2
_MOSTLY_AFTER = 0.6
_ORDER_SAMPLE, _SURE_MARGIN = 1500, 8  # sentences; standard errors
_TREES_AT_ONCE = 100
_OBJECT_PRIOR = (3, 4)  # pseudo-counts: objects after their verbs, and objects in all


@dataclass(slots=True)
class Shares:
    """For each key, how often it was seen and how often something then held."""

    seen: Counter[str] = field(default_factory=Counter)
    held: Counter[str] = field(default_factory=Counter)

    def add(self, key: str, holds: object) -> None:
        """Count one occurrence."""
        self.seen[key] += 1
        self.held[key] += bool(holds)

    def share(self, key: str, prior: float) -> float:
        """How often it held, with the prior counted as one more occurrence."""
        return (self.held[key] + prior) / (self.seen[key] + 1)


class Usage:
    """Counts by lemma over some sentences, and what follows from them."""

    def __init__(self, sentences: Iterable[Sentence], scheme: Scheme) -> None:
        self._objects = Shares()  # verbs: it has a direct object, or is passive
        self._deponent = Shares()  # verbs of passive form: its subject is not a passive's
        self._agentive = Shares()  # nouns in transitive clauses: it is the subject
        self._saturated = Shares()  # nouns: its clause has a subject and lacks no object
        self._full_infinitive = Shares()  # nouns: its infinitive lacks no object
        self._tough = Shares()  # adjectives: its infinitive lacks an object, or is its subject
        self._in_main = Shares()  # markers: its clause is a main clause
        self._inside = Shares()  # markers: an argument of its clause stands beyond it
        self._with_infinitive = Shares()  # markers: its clause is an infinitive
        self._in_complement = Shares()  # markers: its clause is an open complement
        self._copulas = Shares()  # verbs: it is a copula
        self._passives_with_subjects = 0
        self._predicates: Counter[str] = Counter()
        self._pairs: Counter[tuple[str, str]] = Counter()
        self._labels: Counter[Function | Role | None] = Counter()
        # Whether a clause lacks an object is known only when all verbs have been counted.
        self._pending: list[tuple[Shares, str, str, bool]] = []
        for tree in _content_trees(sentences, scheme):
            self._count(tree)
        for shares, key, verb, wanted in self._pending:
            shares.add(key, (self.transitivity(verb) >= INTRANSITIVE_BELOW) == wanted)
        self._pending = []
        self._selected = _associated(self._pairs, self._predicates)

    def transitivity(self, verb: str) -> float:
        """The probability that a verb has a direct object."""
        return self._objects.share(verb, 0.5)

    def selects(self, verb: str, adposition: str) -> bool:
        """Whether a verb or adjective occurs with an adposition so often that it must select it."""
        return (verb, adposition) in self._selected

    def is_copula(self, verb: str) -> bool:
        """Whether a verb is often a copula."""
        return self._copulas.share(verb, 0) >= _OFTEN

    def is_deponent(self, verb: str) -> bool:
        """Whether the treebank treats a verb as active when its form is passive."""
        return self.labels_passives and self._deponent.share(verb, 0) > 0.5

    def is_agentive(self, noun: str) -> bool:
        """Whether a noun is more often the subject of a transitive verb than its object."""
        return self._agentive.share(noun, 0.5) > 0.5

    def takes_full_clauses(self, noun: str) -> bool:
        """Whether a noun's clauses often have no gap, as those of *fact* and *day* do."""
        return self._saturated.held[noun] > 1 and self._saturated.share(noun, 0) >= _OFTEN

    def takes_full_infinitives(self, noun: str) -> bool:
        """Whether a noun's infinitives mostly have no object gap, as those of *decision* do."""
        return self._full_infinitive.share(noun, 0) >= _MOSTLY

    def is_tough(self, adjective: str) -> bool:
        """Whether an adjective is mostly used as in "easy to ride" and "to ride is easy"."""
        return self._tough.share(adjective, 0) >= _MOSTLY

    def is_adverb(self, marker: str) -> bool:
        """Whether a marker stands in main clauses, or inside its clause, too often to embed it."""
        in_main, inside = self._in_main.share(marker, 0), self._inside.share(marker, 0)
        is_common_in_main = self._in_main.held[marker] > 1 and in_main > _ADVERB_IN_MAIN_CLAUSES
        return is_common_in_main or inside > _ADVERB_INSIDE_CLAUSES

    def marks_infinitives(self, marker: str) -> bool:
        """Whether a marker's clauses are infinitives, as far as they were seen."""
        return self._with_infinitive.share(marker, 1) >= _MOSTLY

    def marks_complements(self, marker: str) -> bool:
        """Whether a marker often opens an open complement."""
        return self._in_complement.share(marker, 0) >= _OFTEN

    def labels(self, function: Function) -> bool:
        """Whether the treebank has a label for a function, and uses it."""
        return self._labels[function] > 0

    @property
    def labels_passives(self) -> bool:
        """Whether the treebank gives the subjects of passives their own label, as a rule."""
        return self._labels[Function.PASSIVE_SUBJECT] > _OFTEN * self._passives_with_subjects

    @property
    def labels_relatives(self) -> bool:
        """Whether the treebank tells relative clauses from a noun's other clauses."""
        return self._labels[Role.RELATIVE_CLAUSE] > _OFTEN * self._labels[Role.MODIFIER]

    def _count(self, tree: Annotation) -> None:
        self._labels.update(filter(None, tree.functions))
        for word, head in enumerate(tree.heads):
            role = tree.roles[word]
            is_verb = tree.is_verb(word)
            if is_verb and role is not Role.AUXILIARY:
                self._copulas.add(tree.lemma(word), role is Role.COPULA)
            if role in CLAUSE_MARKERS and head != NO_HEAD:
                self._count_marker(tree, word, head)
            elif is_verb and role not in (Role.AUXILIARY, Role.COPULA):
                if modifies_noun(tree, word):
                    self._count_noun_clause(tree, word, tree.lemma(head))
                elif head != NO_HEAD and tree.classes[head] is WordClass.ADJECTIVE:
                    self._count_adjective_clause(tree, word, tree.lemma(head))
                self._count_verb(tree, word)
            elif tree.classes[word] is WordClass.ADJECTIVE and role is not Role.ATTRIBUTE:
                self._count_adpositions(tree, word)

    def _count_adpositions(self, tree: Annotation, predicate: int) -> None:
        lemma = tree.lemma(predicate)
        self._predicates[lemma] += 1
        for child in tree.having(predicate, Role.ADJUNCT, Role.MODIFIER, Role.OBLIQUE):
            if tree.functions[child] is not Function.AGENT and (marker := tree.adposition(child)):
                self._pairs[lemma, marker] += 1

    def _count_verb(self, tree: Annotation, verb: int) -> None:
        lemma, subjects, objects = tree.lemma(verb), tree.subjects(verb), tree.direct_objects(verb)
        self._count_adpositions(tree, verb)
        passive = any(tree.functions[child] is Function.PASSIVE_SUBJECT for child in subjects)
        if tree.has_passive_form(verb):
            if subjects:
                self._deponent.add(lemma, not passive)
                self._passives_with_subjects += 1
            passive = passive or not subjects or not self.labels_passives
        if objects:
            for noun in (*subjects, *objects):
                self._agentive.add(tree.lemma(noun), noun in subjects)
        has_complement = tree.having(verb, Role.OBJECT, Role.OPEN_COMPLEMENT)
        if objects or passive or not (has_complement or _may_have_gap(tree, verb)):
            self._objects.add(lemma, objects or passive)

    def _count_noun_clause(self, tree: Annotation, verb: int, noun: str) -> None:
        self._labels[tree.roles[verb]] += 1
        if tree.is_infinitive(verb):
            self._count_fullness(self._full_infinitive, noun, tree, verb)
        elif any(tree.passes(tree.tests.relative, child) for child in tree.children[verb]):
            self._saturated.add(noun, False)
        elif tree.subjects(verb):
            self._count_fullness(self._saturated, noun, tree, verb)
        else:
            self._saturated.add(noun, False)

    def _count_adjective_clause(self, tree: Annotation, verb: int, adjective: str) -> None:
        if not tree.is_infinitive(verb):
            return
        if tree.roles[verb] is Role.SUBJECT:
            self._tough.add(adjective, True)
        elif _is_adjective_complement(tree, verb):
            self._count_fullness(self._tough, adjective, tree, verb, wanted_gap=True)

    def _count_fullness(
        self, shares: Shares, key: str, tree: Annotation, verb: int, wanted_gap: bool = False
    ) -> None:
        """Count whether a verb has every object that it needs or, with `wanted_gap`, lacks one."""
        if tree.having(verb, Role.OBJECT, Role.OPEN_COMPLEMENT) or tree.has_passive_form(verb):
            shares.add(key, not wanted_gap)
        else:
            self._pending.append((shares, key, tree.lemma(verb), wanted_gap))

    def _count_marker(self, tree: Annotation, marker: int, clause: int) -> None:
        if any(tree.functions[child] is Function.PART for child in tree.children[marker]):
            return
        lemma = tree.lemma(marker)
        self._in_main.add(lemma, tree.is_main(clause))
        side = 1 if marker > clause else -1
        arguments = [c for c in tree.having(clause, *ARGUMENTS) if side * (c - clause) > 0]
        if arguments:
            self._inside.add(lemma, any(side * (child - marker) > 0 for child in arguments))
        self._with_infinitive.add(lemma, could_be_infinitive(tree, clause))
        self._in_complement.add(lemma, tree.roles[clause] is Role.OPEN_COMPLEMENT)


def _content_trees(sentences: Iterable[Sentence], scheme: Scheme) -> Iterator[Annotation]:
    """Each sentence's tree. Making many in a row is faster than making and using them by turns."""
    rest = iter(sentences)
    while some := list(islice(rest, _TREES_AT_ONCE)):
        yield from [content_tree(sentence, scheme) for sentence in some]


def relative_pronouns(sentences: Iterable[Sentence], scheme: Scheme) -> tuple[str, ...]:
    """Tests for the pronouns that mostly stand in relative clauses, and that the spec misses."""
    in_relatives = Shares()
    for tree in _content_trees(sentences, scheme):
        for word, (form, lemma, tag, *_) in enumerate(tree.words):
            if tree.classes[word] in _PRONOUN_LIKE and not tree.passes(tree.tests.relative, word):
                path = list(islice(ancestors(tree.heads, word), 1, 3))
                is_inside = any(tree.roles[w] is Role.RELATIVE_CLAUSE and w > word for w in path)
                key = f"word={form}" if lemma == BLANK else f"lemma={lemma}"
                in_relatives.add(f"{key} tag={tag}", is_inside)
    found = (test for test, count in in_relatives.held.items() if count >= _LEAST_PRONOUNS)
    plain = (test for test in found if len(test.split()) == 2 and not set(test) & set("*?"))
    return tuple(sorted(test for test in plain if in_relatives.share(test, 0) >= _MOSTLY))


def roles_after_verbs(sentences: Sequence[Sentence], scheme: Scheme) -> set[Role]:
    """Those of subject and object that, when they are nouns, mostly come after their verbs.

    A sample decides, unless it leaves a share near the threshold.
    """
    step = len(sentences) // _ORDER_SAMPLE + 1
    after, total = _orders(sentences[::step], scheme)
    margins = (abs(after[role] - _MOSTLY_AFTER * n) / sqrt(n / 4) for role, n in total.items())
    if step > 1 and min(margins) < _SURE_MARGIN:
        after, total = _orders(sentences, scheme)
    return {role for role in total if after[role] >= _MOSTLY_AFTER * total[role]}


def _orders(sentences: Iterable[Sentence], scheme: Scheme) -> tuple[Counter[Role], Counter[Role]]:
    """How many subjects and objects come after their verbs, and how many there are."""
    # The counts start in favour of SVO, so that a few inverted sentences do not decide.
    after, total = Counter({Role.OBJECT: _OBJECT_PRIOR[0]}), Counter({Role.SUBJECT: 1})
    total[Role.OBJECT] = _OBJECT_PRIOR[1]
    for tree in _content_trees(sentences, scheme):
        for word in tree.words_with(Role.SUBJECT, Role.OBJECT):
            role, head = tree.roles[word], tree.heads[word]
            kinds = (WordClass.NOUN,) if role is Role.OBJECT else NOMINALS
            if tree.classes[word] in kinds and tree.is_verb(head):
                after[role] += word > head
                total[role] += 1
    return after, total


def modifies_noun(tree: Annotation, clause: int) -> bool:
    """Whether a clause is a relative clause, or another modifier of a noun."""
    head, role = tree.heads[clause], tree.roles[clause]
    if head == NO_HEAD or role not in (Role.RELATIVE_CLAUSE, Role.MODIFIER):
        return False
    return role is Role.RELATIVE_CLAUSE or tree.classes[head] in (*NOMINALS, WordClass.DETERMINER)


def could_be_infinitive(tree: Annotation, clause: int) -> bool:
    """Whether a clause is an infinitive, or is a verb with no form to show and no subject."""
    if tree.clause_features(clause):
        return tree.is_infinitive(clause)
    return tree.is_verb(clause) and not tree.having(clause, Role.SUBJECT)


def _may_have_gap(tree: Annotation, verb: int) -> bool:
    """Whether a verb's object could be understood: it is a conjunct, or a gap can reach it."""
    if tree.roles[verb] is Role.CONJUNCT or tree.having(verb, Role.CONJUNCT):
        return True
    while tree.roles[verb] in (Role.OBJECT, Role.OPEN_COMPLEMENT) and tree.is_verb(
        tree.heads[verb]
    ):
        verb = tree.heads[verb]
    return modifies_noun(tree, verb) or _is_adjective_complement(tree, verb)


def _is_adjective_complement(tree: Annotation, verb: int) -> bool:
    head = tree.heads[verb]
    is_complement = tree.roles[verb] in (Role.OBJECT, Role.OPEN_COMPLEMENT)
    return is_complement and head != NO_HEAD and tree.classes[head] is WordClass.ADJECTIVE


def _associated(pairs: Counter[tuple[str, str]], verbs: Counter[str]) -> frozenset[tuple[str, str]]:
    """The pairs of a verb and an adposition that occur together far more often than by chance."""
    adpositions: Counter[str] = Counter()
    for (_, adposition), count in pairs.items():
        adpositions[adposition] += count
    total = verbs.total()

    def is_associated(verb: str, adposition: str, count: int) -> bool:
        uses = verbs[verb]
        count, elsewhere = min(count, uses), min(adpositions[adposition] - count, total - uses)
        rate, other_rate = count / uses, elsewhere / max(total - uses, 1)
        if count < _LEAST_PAIRS or rate < max(_LEAST_SHARE_OF_VERB, _LEAST_LIFT * other_rate):
            return False
        apart = _log_likelihood(count, uses) + _log_likelihood(elsewhere, total - uses)
        return 2 * (apart - _log_likelihood(count + elsewhere, total)) >= _LEAST_LOG_LIKELIHOOD

    return frozenset(pair for pair, count in pairs.items() if is_associated(*pair, count))


def _log_likelihood(successes: int, trials: int) -> float:
    """That of a binomial sample, at its own rate."""
    return sum(count * log(count / trials) for count in (successes, trials - successes) if count)
