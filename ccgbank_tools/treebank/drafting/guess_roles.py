"""Guessing the role of each unknown label, from its name, its words and their heads.

Tokens go in, with their word classes known and content words as their heads. A role for each label
comes out, with its evidence. A role that the label's name suggests is taken if the label is used as
that role would be. For the others, distributional tests run in a fixed order: the subject, the
function words, other arguments, and last modifiers. The first test that a label passes decides it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.treebank.drafting.common_names import suggested_roles
from ccgbank_tools.treebank.drafting.survey import (
    HALF,
    MOSTLY,
    OFTEN,
    REGULARLY,
    SELDOM,
    SOMETIMES,
    USUALLY,
    Guess,
    Token,
    grouped,
    is_closed,
    repeats,
    share,
)
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass

_Tokens = Sequence[Token]
_RARELY = 0.04
_SAME_SIDE = 0.3  # two labels stand on one side of their heads if their shares differ by less
_OBJECTS_PER_SUBJECT = 0.15  # a rarer label is not taken for the object
_BOTH_SIDES = (0.15, 0.85)  # a label has no fixed side if the share before its head lies between
_SHUNNED = 0.4  # how much less often than other nouns a subject has an adposition, at least
_LEAST_USES, _WORDS_PER_USE = 8, 500  # of a label, before its statistics count
_FEW_AUXILIARIES = 0.1  # different words per token
_SELECTIVE = 0.7  # the variety of a complement's verbs, as a part of that of all verbs
_FUNCTION_ROLES = (Role.ADPOSITION, Role.COMPLEMENTISER, Role.COORDINATOR, Role.DETERMINER)
_PREDICATE_ADJECTIVES = 0.2


class RoleGuesser:
    """Assigns roles to labels in rounds, each of which may use the roles found before it."""

    def __init__(self, tokens: _Tokens, known: Mapping[str, Guess[Role]]) -> None:
        self.guesses = dict(known)
        """The guess for each pattern of the spec: a label, perhaps with tests."""
        self.functions: dict[str, Guess[Function]] = {}
        self._open: dict[str, list[Token]] = {}
        for pattern, group in grouped(tokens, lambda token: token.pattern).items():
            undecided = [token for token in group if not token.role]
            if guess := known.get(pattern):
                self._settle(pattern, undecided, guess)
            elif undecided:
                self._open[pattern] = undecided
        self._nouns = [token for token in tokens if token.word_class is WordClass.NOUN]
        self._subjects = [token for token in tokens if token.role is Role.SUBJECT]
        self._verbs = list(filter(_is_verb, tokens))
        self._has_adpositions = share(self._nouns, _is_marked) > SELDOM
        self._least = min(_LEAST_USES, len(tokens) / _WORDS_PER_USE)
        self._objects: _Tokens = ()
        self._core: list[str] = []
        """The labels that are used as an object's is, the commonest first."""

    def guess(self) -> dict[str, Guess[Role]]:
        """A role for each label, and for some labels under some tags."""
        self._round(_peripheral)
        self._find_bare_nouns()
        self._round(self._named)
        self._round(self._rare)
        if not self._subjects:
            self._find_subject()
        self._core = [pattern for pattern, group in self._open.items() if _is_core(group)]
        self._round(self._function_word)
        self._round(self._argument)
        for judge in (self._any_object, self._complement, self._part, _modifier):
            self._round(judge)
        return self.guesses

    def _round(self, judge: Callable[[_Tokens], Guess[Role] | None]) -> None:
        for pattern, group in list(self._open.items()):
            if guess := judge(group):
                self._settle(pattern, self._open.pop(pattern), guess)

    def _settle(self, pattern: str, group: _Tokens, guess: Guess[Role]) -> None:
        self.guesses[pattern] = guess
        for token in group:
            token.role = guess.verdict

    def _named(self, group: _Tokens) -> Guess[Role] | None:
        """The first role that a label's name suggests and its use bears out."""
        label = group[0].label
        role = next((r for r in suggested_roles(label) if _could_be(r, group)), None)
        if role is Role.ADJUNCT:
            return _modifier(group)
        if role is Role.SUBJECT:
            self._subjects += group
            if "pass" in label.lower():
                self.functions[label] = Guess(Function.PASSIVE_SUBJECT, "by its name")
        return Guess(role, "its name says so, and its use agrees") if role else None

    def _rare(self, group: _Tokens) -> Guess[Role] | None:
        is_rare = len(group) < self._least
        return Guess(Role.DEPENDENT, "it is too rare to judge") if is_rare else None

    def _find_bare_nouns(self) -> None:
        """Find the labels of nouns under the determiners that head them."""
        for label, group in self._open.items():
            for tag, part in grouped(group, lambda t: t.head.tag if t.head else "").items():
                if (
                    " " not in label
                    and len(part) >= self._least
                    and (guess := _under_determiner(part))
                ):
                    self._settle(f"{label} under {tag}", part, guess)
            self._open[label] = [token for token in group if not token.role] or group[:1]

    def _find_subject(self) -> None:
        """Of the two commonest core arguments, the subject is the one that tends to come first."""
        core = [label for label, group in self._open.items() if _is_core(group)]
        core = core or [label for label, group in self._open.items() if _is_core(group, SOMETIMES)]
        labels = sorted(core, key=lambda label: -len(self._open[label]))[:2]
        if not labels:
            return
        both = [
            token.position < other.position
            for token in self._open[labels[0]]
            for other in token.siblings
            if other.pattern in labels[1:]
        ]
        label = labels[0] if 2 * sum(both) >= len(both) else labels[1]
        self._subjects = self._open.pop(label)
        evidence = "a verb has one at most, and it tends to come before the other arguments"
        self._settle(label, self._subjects, Guess(Role.SUBJECT, evidence))

    def _function_word(self, group: _Tokens) -> Guess[Role] | None:
        """The role of a label for a few words that head nothing."""
        chained = share(group, lambda t: _is_verb(t) and t.under(WordClass.VERB) and not t.children)
        if chained > REGULARLY:
            return Guess(Role.AUXILIARY, f"{chained:.0%} are single verbs that depend on a verb")
        if not _is_function_word(group):
            return None
        hosts = [token.head for token in group if token.head]
        nouns, verbs = share(hosts, _is_nominal), share(hosts, _is_verb)
        roots = share(hosts, lambda host: not host.head)
        clauses = share(hosts, lambda host: host.has(Role.SUBJECT) or not host.head)
        objects = self._core[:1]
        takes_objects = share(hosts, lambda host: any(c.pattern in objects for c in host.children))
        if verbs < HALF and clauses > OFTEN and takes_objects < 2 * SELDOM:
            return Guess(Role.COPULA, f"few words, on non-verbs of which {clauses:.0%} are clauses")
        if nouns > HALF:
            is_verbal = clauses > OFTEN or share(group, _is_verb) > HALF
            return None if is_verbal else self._noun_marker(group, hosts, nouns)
        if share(group, _is_nominal) > HALF or verbs < USUALLY:
            return None
        if roots < HALF * share(self._verbs, lambda verb: not verb.head):
            return Guess(Role.COMPLEMENTISER, f"few words, on verbs of which {roots:.0%} are roots")
        if is_closed(group, _FEW_AUXILIARIES) or share(group, _is_verb) > HALF:
            return Guess(Role.AUXILIARY, f"few words, and {verbs:.0%} depend on a verb")
        return None

    def _noun_marker(self, group: _Tokens, hosts: _Tokens, nouns: float) -> Guess[Role] | None:
        """An adposition shuns subjects, or follows most nouns. A determiner does neither."""
        marked = set(hosts)
        subjects = [noun for noun in self._nouns if noun.role is Role.SUBJECT]
        others = [n for n in self._nouns if n.under(WordClass.VERB) and n.role is not Role.SUBJECT]
        others = [noun for noun in others if noun.pattern not in self._core] or others
        of_subjects, of_others = (share(part, marked.__contains__) for part in (subjects, others))
        follows = share(group, lambda token: not token.precedes_head) > REGULARLY
        is_case = of_subjects < _SHUNNED * of_others or (follows and of_others > USUALLY)
        if is_case and (follows or not self._has_adpositions):
            if share(group, _at_edge) > MOSTLY:
                return Guess(Role.ADPOSITION, f"few words, on {of_subjects:.0%} of the subjects")
        elif nouns > MOSTLY:
            return Guess(Role.DETERMINER, f"few words, and {nouns:.0%} depend on a noun")
        return None

    def _argument(self, group: _Tokens) -> Guess[Role] | None:
        """The role of a label for core arguments: another subject, or an object."""
        if not _is_core(group) or not _is_label(group):
            return None
        marked, usually_marked = (share(g, _is_marked) for g in (group, self._subjects))
        if marked > max(HALF, usually_marked + SOMETIMES):
            return None
        with_subject = share(group, lambda token: token.head and token.head.has(Role.SUBJECT))
        if with_subject < _RARELY and _same_side(group, self._subjects):
            return Guess(Role.SUBJECT, "it stands where the subject does, and never beside one")
        if not self._objects and len(group) >= _OBJECTS_PER_SUBJECT * len(self._subjects):
            self._objects = group
            return Guess(Role.OBJECT, "a noun phrase of which a verb has one at most")
        with_object = share(group, lambda token: token.head and token.head.has(Role.OBJECT))
        if with_object > HALF and _same_side(group, self._objects):
            self.functions[group[0].pattern] = Guess(Function.INDIRECT_OBJECT, "beside an object")
            return Guess(Role.OBJECT, f"a noun phrase, and {with_object:.0%} are beside an object")
        return None

    def _any_object(self, group: _Tokens) -> Guess[Role] | None:
        """Where no label is kept for one object, the role of the first that covers them all."""
        is_found = any(g.verdict in (Role.OBJECT, Role.ARGUMENT) for g in self.guesses.values())
        if is_found or not _is_core(group, OFTEN) or share(group, _is_marked) > SOMETIMES:
            return None
        return Guess(Role.ARGUMENT, "the commonest unmarked noun phrase, after the subject")

    def _complement(self, group: _Tokens) -> Guess[Role] | None:
        """The role of a label for complement clauses or predicates, of which a verb has one.

        Unlike adverbial clauses, they keep to one side of the verb, or to some verbs only.
        """
        verbs = [token.head for token in group if token.head and _is_verb(token.head)]
        adjectives = share(group, lambda token: token.word_class is WordClass.ADJECTIVE)
        is_predicate = share(group, _is_verb) > HALF or adjectives > _PREDICATE_ADJECTIVES
        if not is_predicate or len(verbs) < MOSTLY * len(group) or not _is_label(group):
            return None
        has_side = not _BOTH_SIDES[0] < share(group, lambda t: t.precedes_head) < _BOTH_SIDES[1]
        others = self._verbs[:: max(len(self._verbs) // len(verbs), 1)][: len(verbs)]
        is_selected = len({v.key for v in verbs}) < _SELECTIVE * len({v.key for v in others})
        if share(group, repeats) > (SELDOM if is_selected else _RARELY):
            return None
        if not (has_side or is_selected):
            return None
        subjects = share(group, lambda token: token.has(Role.SUBJECT))
        role = Role.OPEN_COMPLEMENT if subjects < _RARELY else Role.ARGUMENT
        return Guess(role, f"a verb's one complement; {subjects:.0%} have their own subject")

    def _part(self, group: _Tokens) -> Guess[Role] | None:
        """The role of a label for the later words of a name, a compound or a fixed expression."""
        if not _is_label(group) or share(group, _continues_head) < MOSTLY:
            return None
        if share(group, _continues_name) > OFTEN:
            guess = Guess(Role.ATTRIBUTE, "many go on with a name")
        elif (
            share(group, lambda t: _is_verb(t) and not t.children and t.under(*NOMINALS))
            > SOMETIMES
        ):
            guess = Guess(Role.ATTRIBUTE, "many are single verbs, straight after a noun")
        elif share(group, lambda token: token.head and token.head.role in _FUNCTION_ROLES) > OFTEN:
            guess = Guess(Role.ADJUNCT, "single words, straight after a function word")
        else:
            return None
        self.functions[group[0].pattern] = Guess(Function.PART, guess.evidence)
        return guess


def _continues_name(token: Token) -> bool:
    head = token.head
    return bool(
        head and token.tag == head.tag and token.form[0].isupper() and head.form[0].isupper()
    )


def _is_label(group: _Tokens) -> bool:
    """Whether some words have a label, or have their place beside a verb to stand for one."""
    return group[0].label != BLANK or "under" in group[0].pattern


def _is_verb(token: Token) -> bool:
    return token.word_class is WordClass.VERB


def _is_nominal(token: Token) -> bool:
    return token.word_class in NOMINALS


def _is_marked(token: Token) -> bool:
    return token.has(Role.ADPOSITION)


def _is_function_word(group: _Tokens) -> bool:
    with_nouns = share(group, lambda token: any(map(_is_nominal, token.children)))
    return (
        is_closed(group) and with_nouns < 2 * SELDOM and share(group, lambda t: t.children) < HALF
    )


def _same_side(group: _Tokens, other: _Tokens) -> bool:
    one, two = (share(each, lambda token: token.precedes_head) for each in (group, other))
    return abs(one - two) < _SAME_SIDE


def _continues_head(token: Token) -> bool:
    """Whether a word follows its head with nothing between them but words of its own label."""
    if token.head is None or token.precedes_head:
        return False
    before = [t for t in token.siblings if token.head.position < t.position < token.position]
    return all(other.label == token.label for other in before) and (
        token.position - token.head.position <= 2 * len(before) + 2
    )


def _at_edge(token: Token) -> bool:
    """Whether a word stands at the edge of its head's phrase.

    Sisters with its own label, coordinators and conjuncts may stand further out.
    """
    return not any(
        other.precedes_head == token.precedes_head
        and (other.position < token.position) == token.precedes_head
        and other.label != token.label
        and other.role not in (Role.COORDINATOR, Role.CONJUNCT)
        for other in token.siblings
    )


def _is_core(group: _Tokens, most_repeats: float = SELDOM) -> bool:
    """Whether a label is for noun phrases of which a verb has one at most."""
    return (
        share(group, _is_nominal) > HALF
        and share(group, lambda token: token.under(WordClass.VERB)) > HALF
        and share(group, repeats) < most_repeats
    )


def _could_be(role: Role, group: _Tokens) -> bool:
    """Whether a label is used as one with the role would be."""
    of_verbs = share(group, lambda token: token.under(WordClass.VERB)) > OFTEN
    of_nouns = share(group, lambda token: token.under(*NOMINALS)) > HALF
    is_single = share(group, lambda token: token.children) < SOMETIMES
    match role:
        case Role.SUBJECT:
            is_noun = share(group, _is_nominal) > HALF or group[0].label.lower().endswith("subj")
            return of_verbs and is_noun and share(group, repeats) < SOMETIMES
        case Role.ARGUMENT | Role.OPEN_COMPLEMENT:
            is_oblique = group[0].label.lower() == "obl" and share(group, repeats) > SELDOM
            return of_verbs and share(group, repeats) < SOMETIMES and not is_oblique
        case Role.DETERMINER | Role.ADPOSITION:
            return of_nouns and is_single
        case Role.AUXILIARY | Role.COPULA:
            return is_single and share(group, _is_verb) > HALF
        case Role.COMPLEMENTISER | Role.NEGATION:
            return is_single and not of_nouns
        case Role.RELATIVE_CLAUSE:
            return of_nouns and share(group, _is_verb) > HALF
    return role is Role.ADJUNCT


def _peripheral(group: _Tokens) -> Guess[Role] | None:
    """The role of a label for punctuation or for roots."""
    marks = share(group, lambda token: token.is_mark or token.word_class is WordClass.PUNCTUATION)
    if marks > MOSTLY:
        return Guess(Role.PUNCTUATION, f"{marks:.0%} are punctuation marks")
    if (roots := share(group, lambda token: not token.head)) > MOSTLY:
        return Guess(Role.ADJUNCT, f"{roots:.0%} are roots, whose role is not used")
    return None


def _under_determiner(part: _Tokens) -> Guess[Role] | None:
    """The role of the nouns below a determiner that heads its phrase."""
    nouns = share(part, lambda t: t.word_class is WordClass.NOUN and not t.precedes_head)
    unmarked = share(part, lambda token: not token.children) > OFTEN
    if part[0].under(WordClass.PRONOUN, WordClass.DETERMINER) and nouns > REGULARLY and unmarked:
        return Guess(Role.BARE_NOUN, f"determiners are heads: {nouns:.0%} are nouns after them")
    return None


def _modifier(group: _Tokens) -> Guess[Role]:
    """The role of any other label. If it covers several kinds of phrase, that is `dependent`."""
    on_nouns = share(group, lambda token: token.under(*NOMINALS))
    [(kind, count)] = Counter(_is_nominal(t) or t.word_class for t in group).most_common(1)
    if group[0].label == BLANK:
        return Guess(Role.DEPENDENT, "it is no label, so the tags decide")
    if on_nouns < SOMETIMES:
        return Guess(Role.ADJUNCT, f"no sign of an argument, and {on_nouns:.0%} depend on a noun")
    if on_nouns < REGULARLY or count < MOSTLY * len(group):
        return Guess(Role.DEPENDENT, f"phrases of several kinds, {on_nouns:.0%} of them on a noun")
    if kind is WordClass.VERB and (full := share(group, lambda t: t.has(Role.SUBJECT))) > HALF:
        return Guess(Role.RELATIVE_CLAUSE, f"verbs on nouns, and {full:.0%} have a subject")
    if (single := share(group, lambda token: not token.children)) > USUALLY:
        return Guess(Role.ATTRIBUTE, f"on nouns, and {single:.0%} are single words")
    return Guess(Role.MODIFIER, f"on nouns, and {1 - single:.0%} are phrases")
