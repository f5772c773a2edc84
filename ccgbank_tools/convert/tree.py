"""A dependency tree in the one shape that the converter works on, whatever its scheme.

In that shape a conjunct depends on another conjunct, a coordinator on the conjunct that it
marks, and no arcs cross. The treebank's own heads are kept beside it, for the markup.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum
from itertools import pairwise

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import (
    ADJUNCTS,
    ARGUMENTS,
    CLAUSE_MARKERS,
    MARKERS,
    Annotation,
)
from ccgbank_tools.convert.gaps import Gap, controller, relative_gap, tough_gap
from ccgbank_tools.convert.punctuation import is_mark
from ccgbank_tools.convert.relabel import relabel
from ccgbank_tools.convert.usage import Usage, modifies_noun
from ccgbank_tools.treebank.projectivity import (
    NO_HEAD,
    ancestors,
    dependents,
    is_projective,
    lifted,
)
from ccgbank_tools.treebank.scheme import NOMINALS, Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

_OBLIQUE_ROLES = (Role.ADJUNCT, Role.MODIFIER, Role.OBLIQUE)
_OF_THE_PREDICATE = (
    Role.DETERMINER,
    Role.POSSESSOR,
    Role.ATTRIBUTE,
    Role.MODIFIER,
    Role.ADJUNCT,
    Role.ADPOSITION,
)


class Resort(IntEnum):
    """What is tried for a displaced word after so many setbacks."""

    AS_ARGUMENT = 1
    """An adjunct that cannot be a modifier where it stands fills a slot of its head."""
    PAST_CONJUNCTS = 2
    """A slot cannot leave one conjunct alone, so the conjuncts in its way become modifiers."""
    GIVE_UP = 3


class Tree(Annotation):
    """The working tree of one sentence. Words count from 0.

    `setbacks` counts the analyses that have failed for each word's crossing arc or gap.
    """

    def __init__(
        self,
        sentence: Sentence,
        scheme: Scheme,
        usage: Usage,
        setbacks: Mapping[int, int],
    ) -> None:
        super().__init__(sentence, scheme)
        self.usage, self.setbacks = usage, setbacks
        self.given_up = {word for word, count in setbacks.items() if count >= Resort.GIVE_UP}
        self.gold = list(self.heads)
        """The heads that the derivation should give: the treebank's, but for lifted arcs."""
        self.tiers = [0] * len(sentence)
        """A dependent of a higher tier attaches later. Shared dependents outrank private ones."""
        self.origins: dict[int, int] = {}
        """For each displaced word, the head that its arc should reach from where it is attached."""
        self.carriers: dict[int, int] = {}
        """For each displaced word, its sister that holds that head."""
        self.proxies: dict[int, int] = {}
        """For each adposition or verb that has taken the place of its head, that head."""
        self.relatives: set[int] = set()
        """The relative clauses that have had to take another role."""
        self.gaps: dict[int, Gap | None] = {}
        """For each clause that modifies a noun or follows a tough adjective, what it lacks."""
        self.controllers: dict[int, int] = {}
        """For each open complement whose subject is an object of its head, that object."""
        self.lifted: list[int] = []
        self.crossing = 0
        self._settle_punctuation()
        if Role.CONJUNCT in self.roles:
            self._unify_coordination()
        if Role.AUXILIARY in self.roles:
            self._flatten_auxiliaries()
        if Role.COPULA in self.roles:
            self._promote_outer_copulas()
        if self.verb_first and Role.COPULA in self.roles:
            self._promote_question_copulas()
        self._promote_light_verbs()
        relabel(self, usage)
        self._find_gaps()
        if not is_projective(self.heads):
            self._strand_adpositions()
            self._displace_crossing_arcs()
        if Role.COPULA in self.roles:
            self._displace_past_copulas()

    def attach(self, word: int, head: int, role: Role | None = None) -> None:
        """Give a word another head, and perhaps another role."""
        self.children[self.heads[word]].remove(word)
        self.children[head] = sorted([*self.children[head], word])
        self.heads[word] = head
        self.roles[word] = role or self.roles[word]

    def _settle_punctuation(self) -> None:
        """Only a mark with a head and no dependents has the role of punctuation."""
        marks, punctuation = self.words_with(Role.PUNCTUATION), WordClass.PUNCTUATION
        tagged = [word for word, kind in enumerate(self.classes) if kind is punctuation]
        for word in {*marks, *(word for word in tagged if self.roles[word] in ADJUNCTS)}:
            absorbed = not self.children[word] and is_mark(self.sentence, word)
            self.roles[word] = Role.PUNCTUATION if absorbed else Role.ADJUNCT
        for root in self.children[NO_HEAD]:
            self.roles[root] = Role.ADJUNCT

    def _unify_coordination(self) -> None:
        style = self.scheme.spec.coordination.head
        hosts = sorted({self.heads[word] for word in self.words_with(Role.CONJUNCT)})
        for word in sorted(hosts, key=lambda host: -len(list(ancestors(self.heads, host)))):
            conjuncts = self.having(word, Role.CONJUNCT)
            is_link = self.roles[word] is Role.COORDINATOR
            if conjuncts and style == "conjunction":
                self._unhead_conjunction(word, conjuncts)
            elif conjuncts and (is_link or self.classes[word] is WordClass.CONJUNCTION):
                if style == "chain":
                    self._unchain(word, conjuncts)
            elif style == "first":
                self._hand_on_coordinators(word, conjuncts)

    def _hand_on_coordinators(self, word: int, conjuncts: list[int]) -> None:
        """A coordinator that hangs on the head of the coordination goes to the conjunct beyond."""
        for coordinator in self.having(word, Role.COORDINATOR):
            side = 1 if coordinator > word else -1
            outward = [c for c in self.children[word][::side] if side * (c - coordinator) > 0]
            beyond = [c for c in outward if self.roles[c] is not Role.PUNCTUATION]
            if beyond and beyond[0] in conjuncts:
                for between in (coordinator, *outward[: outward.index(beyond[0])]):
                    self.attach(between, beyond[0])

    def _unchain(self, link: int, conjuncts: list[int]) -> None:
        """`A <- and <- B`: the conjunct takes the place of the word that links it."""
        head, first = self.heads[link], conjuncts[0]
        if self.roles[link] is not Role.COORDINATOR or not head < link < first:
            self._make_complements(conjuncts)
            return
        self.attach(first, head)
        for child in (*self.children[link], link):
            self.attach(child, first)

    def _unhead_conjunction(self, conjunction: int, conjuncts: list[int]) -> None:
        """`A -> and <- B`: the first conjunct takes the conjunction's place and its dependents."""
        split = sum(conjunct < conjunction for conjunct in conjuncts)
        if split in (0, len(conjuncts)):
            self._make_complements(conjuncts)
            return
        first, others = conjuncts[0], set(self.children[conjunction]) - set(conjuncts)
        role = self.roles[conjunction]
        if role is Role.COORDINATOR:  # the members carry the label, as in `Obj_Co`
            role = self._member_role(first)
        self.attach(first, self.heads[conjunction], role)
        self.functions[first] = self.functions[conjunction]
        links = [*pairwise(conjuncts[: split + 1]), *((first, c) for c in conjuncts[split + 1 :])]
        for host, conjunct in links:
            self._attach_last(conjunct, host)
        self.attach(conjunction, conjuncts[split], Role.COORDINATOR)
        shared_tier = max(self.tiers[child] for child in self.children[first]) + 1
        for other in sorted(others):
            if not first < other < conjuncts[-1]:
                self.attach(other, first)
                self.tiers[other] = shared_tier
            elif other > conjunction or self.roles[other] is Role.PUNCTUATION:
                self.attach(other, min(c for c in conjuncts if c > other))
            else:
                self.attach(other, max(c for c in conjuncts if c < other))

    def _member_role(self, conjunct: int) -> Role:
        """The role of the label that a conjunct bears for its whole coordination."""
        label = self.sentence.labels[conjunct]
        roles = (self.scheme.role(name) for name in (label.rpartition("_")[0], label))
        return next((role for role in roles if role and role is not Role.CONJUNCT), Role.ADJUNCT)

    def _attach_last(self, word: int, head: int) -> None:
        self.tiers[word] = max((self.tiers[c] for c in self.children[head]), default=0) + 1
        self.attach(word, head)

    def _make_complements(self, conjuncts: list[int]) -> None:
        """A conjunction with conjuncts on one side only takes them as a subordinator would."""
        for conjunct in conjuncts:
            self.roles[conjunct] = Role.OBJECT

    def _flatten_auxiliaries(self) -> None:
        """Each auxiliary of a chain takes the phrase that the one before it made."""
        verbal = (Role.AUXILIARY, Role.COPULA)
        for word in self.words_with(Role.AUXILIARY):
            while self.roles[head := self.heads[word]] in verbal:
                if (word < head) != (head < self.heads[head]):
                    self.roles[word] = Role.ADJUNCT  # it is on the verb's side of the chain
                    break
                self.attach(word, self.heads[head])

    def _promote_outer_copulas(self) -> None:
        """In "the point is that Kim left", the copula takes the clause as its argument."""
        for copula in self.words_with(Role.COPULA):
            word = self.heads[copula]
            inside = {self.roles[c] for c in self.children[word] if copula < c < word}
            outside = [c for c in self.children[word] if c < copula]
            if self.functions[copula + 1 : copula + 2] == [Function.EXPLETIVE]:
                outside += {copula + 1}.intersection(self.children[word])
            has_subject = any(self.roles[c] is Role.SUBJECT for c in outside)
            embeds = inside.intersection(CLAUSE_MARKERS) or (has_subject and Role.SUBJECT in inside)
            if copula < word and embeds and self.is_verb(copula) and word not in self.given_up:
                last = self.children[word][-1:]
                marks = [c for c in last if c > word and self.roles[c] is Role.PUNCTUATION]
                self._promote(copula, outside + marks, Function.CLAUSE)

    def _promote_question_copulas(self) -> None:
        """In "what is the answer", the copula takes the place of the interrogative predicate."""
        for copula in self.words_with(Role.COPULA):
            word = self.heads[copula]
            subjects = self.having(word, Role.SUBJECT)
            if not (subjects and word < min(copula, subjects[0])) or word in self.given_up:
                continue
            own = [c for c in self.children[word] if self.roles[c] in _OF_THE_PREDICATE]
            own = [c for c in own if c < min(copula, subjects[0])]
            phrase = (word, *own, *(below for c in own for below in self.children[c]))
            is_question = any(self.passes(self.tests.interrogative, each) for each in phrase)
            if is_question and self.is_verb(copula):
                others = [c for c in self.children[word] if c not in own and c != copula]
                self._promote(copula, others, Function.PREDICATE)

    def _promote_light_verbs(self) -> None:
        """Where a scheme makes the noun of "söz etmek" the head, the verb takes its place."""
        for verb, function in enumerate(self.functions):
            noun = self.heads[verb]
            if function is not Function.PART or not self.is_verb(verb) or noun != verb - 1:
                continue
            is_noun = self.classes[noun] in (WordClass.NOUN, WordClass.ADJECTIVE)
            if (
                is_noun
                and noun not in (NO_HEAD, *self.given_up)
                and self.roles[noun] not in MARKERS
            ):
                own = self.having(noun, Role.DETERMINER, Role.POSSESSOR, Role.ATTRIBUTE)
                others = [
                    c for c in self.children[noun] if c != verb and (c > noun or c not in own)
                ]
                self._promote(verb, others, Function.PART)

    def _promote(self, verb: int, taken: list[int], function: Function) -> None:
        """Put a copula or light verb in its head's place, with that word as its argument."""
        word = self.heads[verb]
        self.attach(verb, self.heads[word], self.roles[word])
        for child in taken:
            self.attach(child, verb)
        self.attach(word, verb, Role.OBJECT)
        self.tiers[verb], self.tiers[word] = self.tiers[word], 0
        self.functions[verb], self.functions[word] = self.functions[word], function
        self.proxies[verb] = word

    def _find_gaps(self) -> None:
        for word, head in enumerate(self.heads):
            role = self.roles[word]
            if role in (Role.RELATIVE_CLAUSE, Role.MODIFIER) and self.is_clause(word):
                if modifies_noun(self, word):
                    self._find_relative_gap(word, head)
            elif role in (Role.OPEN_COMPLEMENT, Role.OBJECT) and head != NO_HEAD:
                if self.is_verb(word) and (gap := tough_gap(self, self.usage, word)):
                    self.gaps[word], self.roles[word] = gap, Role.OPEN_COMPLEMENT
                elif role is Role.OPEN_COMPLEMENT and (found := controller(self, word)) != NO_HEAD:
                    # A dative that controls must be a noun phrase, so its adposition marks case.
                    self.controllers[word], self.roles[found] = found, Role.OBJECT

    def _find_relative_gap(self, clause: int, noun: int) -> None:
        """A clause with no gap that a noun selects, as in "a plan to leave", is its argument."""
        gap = self.gaps[clause] = relative_gap(self, self.usage, clause, noun)
        markers = {self.roles[c] for c in self.having(clause, *CLAUSE_MARKERS)}
        for conjunct in (
            self.having(clause, Role.CONJUNCT) if Role.COMPLEMENTISER in markers else ()
        ):
            if self.having(conjunct, Role.COMPLEMENTISER):
                self.gaps[conjunct] = relative_gap(self, self.usage, conjunct, noun)
        if gap or self.roles[clause] is Role.RELATIVE_CLAUSE or clause < noun:
            return
        is_next = next(c for c in self.children[noun] if c > noun) == clause
        is_content = is_next and self.is_finite(clause) and self.usage.labels_relatives
        if self.classes[noun] is WordClass.NOUN and (
            markers == {Role.INFINITIVE_MARKER} or (markers and is_content)
        ):
            self.roles[clause], self.functions[clause] = Role.OBLIQUE, Function.CLAUSE

    def _strand_adpositions(self) -> None:
        """In "what did you look at", the adposition takes the place of its fronted object."""
        for word in self.words_with(Role.ADPOSITION):
            noun = self.heads[word]
            if not self.children[word] and noun not in self.given_up:
                verb = self.heads[noun]
                if noun < verb < word and self.roles[noun] in _OBLIQUE_ROLES:
                    self.attach(word, verb, Role.OBLIQUE)
                    self.attach(noun, word, Role.OBJECT)
                    self.functions[word], self.functions[noun] = self.functions[noun], None
                    self.proxies[word] = noun
                    self.crossing += 1

    def _displace_crossing_arcs(self) -> None:
        """Attach each crossing dependent higher up, and note where its slot must come from."""
        marks = set(self.words_with(Role.PUNCTUATION))
        origins, self.heads = self.heads, lifted(self.heads, marks)
        self.children = dependents(self.heads)
        moved = [word for word, head in enumerate(self.heads) if head != origins[word]]
        self.crossing += len(set(moved) - marks)
        self.relatives.update(word for word in moved if self.roles[word] is Role.RELATIVE_CLAUSE)
        for word in moved:
            path = self._path(origins[word], self.heads[word])
            if word in marks or word in self.given_up or not path:
                self.gold[word] = self.heads[word]
                self.lifted.append(word)
                if self.roles[word] in ARGUMENTS or self.roles[word] is Role.RELATIVE_CLAUSE:
                    self.roles[word] = Role.ADJUNCT
            else:
                if self.roles[word] not in ARGUMENTS | ADJUNCTS:
                    self.roles[word] = Role.MODIFIER
                resort = self.setbacks.get(word, 0)
                if resort >= Resort.AS_ARGUMENT and self.roles[word] not in ARGUMENTS:
                    self.roles[word] = Role.OBLIQUE
                if resort >= Resort.PAST_CONJUNCTS:
                    self._loosen_conjuncts(path)
                self.carriers[word] = path[-1]
                # A marker heads its phrase in CCG, so the phrase's modifiers reach it with no slot.
                if path[1:] or self.roles[path[0]] not in MARKERS:
                    self.origins[word] = origins[word]
        for word, origin in self.origins.items():
            # A slot passes up through arguments alone, so adjuncts on its way become arguments.
            for step in self._path(origin, self.heads[word]):
                if self.roles[step] is Role.RELATIVE_CLAUSE:
                    self.relatives.add(step)
                if self.roles[step] in ADJUNCTS:
                    self.roles[step] = Role.OBLIQUE

    def _displace_past_copulas(self) -> None:
        """A relative clause that the copula parts from its predicate noun is extraposed."""
        for clause in self.words_with(Role.RELATIVE_CLAUSE):
            noun = self.heads[clause]
            if clause in self.origins or clause in self.setbacks or self.is_verb(noun):
                continue
            for copula in self.having(noun, Role.COPULA):
                if noun < copula < clause and self.classes[noun] in NOMINALS:
                    self.origins[clause], self.carriers[clause] = noun, copula

    def _loosen_conjuncts(self, path: list[int]) -> None:
        for word in {*path, *(child for step in path for child in self.children[step])}:
            links = self.having(word, Role.COORDINATOR)
            keeps_arcs = all(self.gold[each] == self.heads[each] for each in (word, *links))
            if self.roles[word] is Role.CONJUNCT and keeps_arcs:
                self.roles[word] = Role.ADJUNCT

    def _path(self, word: int, top: int) -> list[int]:
        """The words from `word` up to just below `top`; none if `top` does not dominate it."""
        path = list(ancestors(self.heads, word))
        return path[: path.index(top)] if top in path else []
