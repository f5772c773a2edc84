"""Roles and functions that a label alone does not settle.

A scheme's `mark` may be a complementiser, an infinitive marker or an adverb; its `obl` may be an
argument; its `nsubj` may be a passive's. Each step here decides one such question, from the
sentence and from the treebank's `Usage`.
"""

from __future__ import annotations

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ADJUNCTS, ARGUMENTS, CLAUSE_MARKERS, Annotation
from ccgbank_tools.convert.usage import Usage, could_be_infinitive, modifies_noun
from ccgbank_tools.treebank.patterns import Word
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass

_MOST_SELECTED = 2  # prepositional arguments of one verb
_LIGHT_VERB_PARTS = NOMINALS | {WordClass.ADJECTIVE, WordClass.OTHER}


def relabel(tree: Annotation, usage: Usage) -> None:
    """Settle the roles and functions of a sentence's words."""
    for word, function in enumerate(tree.functions):
        if function is Function.PART:
            _settle_part(tree, word)
    for word in tree.words_with(Role.DETERMINER):
        if tree.heads[word] != NO_HEAD and tree.passes(tree.tests.relative, tree.heads[word]):
            # The article of Greek "o opoios" belongs to the pronoun.
            tree.roles[word], tree.functions[word] = Role.ADJUNCT, Function.PART
    markers = tree.words_with(*CLAUSE_MARKERS)
    for word, role in [(word, _marker_role(tree, usage, word)) for word in markers]:
        _give_role(tree, word, role)
    for word in tree.words_with(Role.AUXILIARY) if tree.verb_first else ():
        if word > tree.heads[word] and not tree.feature(word):
            _give_role(tree, word, Role.ADJUNCT)  # an aspect particle, such as Chinese le
    for word in tree.words_with(Role.ADPOSITION):
        if _marks_clause(tree, word):
            tree.roles[word] = Role.COMPLEMENTISER
    for word, children in enumerate(tree.children[: len(tree.heads)]):
        if children and tree.classes[word] is WordClass.ADJECTIVE and tree.verb_first:
            _find_prepositional_arguments(tree, usage, word)
        if children and tree.is_clause(word):
            _settle_subjects(tree, usage, word)
            _find_agents(tree, usage, word)
            if tree.is_verb(word):
                _find_prepositional_arguments(tree, usage, word)
                _find_predicate(tree, usage, word)
            if tree.roles[word] is Role.MODIFIER and modifies_noun(tree, word):
                _find_relative(tree, word)


def is_passive(tree: Annotation, usage: Usage, verb: int) -> bool:
    """Whether a verb's subject, said or understood, is what the active would have as an object."""
    if subjects := tree.subjects(verb):
        return tree.functions[subjects[0]] is Function.PASSIVE_SUBJECT
    return tree.has_passive_form(verb) and not usage.is_deponent(tree.lemma(verb))


def _give_role(tree: Annotation, word: int, role: Role) -> None:
    """A function word that turns out to be a modifier is an adverb, whatever its tag."""
    tree.roles[word] = role
    if role in ADJUNCTS and not tree.having(word, *ARGUMENTS):
        tree.classes[word] = WordClass.ADVERB


def _marks_clause(tree: Annotation, adposition: int) -> bool:
    """Whether an adposition is a complementiser: it marks a complement clause, or stands outside
    the subject or the copula of a predicate that is no verb."""
    head = tree.heads[adposition]
    if head == NO_HEAD or not tree.is_clause(head) or tree.is_main(head):
        return False
    if tree.is_verb(head):
        return tree.functions[head] is Function.CLAUSE
    low, high = sorted((head, adposition))
    inside = tree.having(head, Role.SUBJECT, Role.COPULA, Role.AUXILIARY)
    is_bare_adjective = tree.classes[head] is WordClass.ADJECTIVE and not tree.having(
        head, Role.COPULA
    )
    return is_bare_adjective or any(low < word < high for word in inside)


def _settle_part(tree: Annotation, word: int) -> None:
    """The noun of a light verb is its argument. A part with a phrase of its own is no part."""
    head, role = tree.heads[word], tree.roles[word]
    has_phrase = tree.having(word, Role.CONJUNCT, *ARGUMENTS)
    is_attribute = (
        word < head and not tree.is_verb(head) and tree.roles[head] is not Role.ADPOSITION
    )
    if head == NO_HEAD or role not in ADJUNCTS | ARGUMENTS or has_phrase or is_attribute:
        tree.functions[word] = None
    elif tree.is_verb(head) and tree.roles[head] not in (Role.ADPOSITION, *CLAUSE_MARKERS):
        is_noun = tree.classes[word] in _LIGHT_VERB_PARTS and not tree.is_clause(word)
        tree.roles[word] = Role.OBJECT if is_noun else Role.ADJUNCT


def _marker_role(tree: Annotation, usage: Usage, marker: int) -> Role:
    """What a word that the spec calls a complementiser or an infinitive marker is here."""
    clause, lemma = tree.heads[marker], tree.lemma(marker)
    side = 1 if marker > clause else -1
    if _is_infinitive_marker(tree, usage, marker):
        return Role.INFINITIVE_MARKER
    # Japanese te-iru: the marker, with a verb that is fixed to it or follows it, inflects the verb.
    verbs = [c for c in tree.children[marker] if tree.functions[c] is Function.PART]
    verbs += [c for c in tree.having(clause, Role.AUXILIARY, Role.COPULA) if c > marker]
    if side > 0 and any(map(tree.is_verb, verbs)) and tree.is_verb(clause):
        return Role.AUXILIARY
    if any(side * (c - marker) > 0 for c in tree.having(clause, Role.COPULA)):
        return Role.ATTRIBUTE  # it is inside the predicate
    is_argument = tree.roles[clause] in (Role.SUBJECT, Role.OBJECT)
    is_noun = is_argument and tree.classes[clause] in NOMINALS and not tree.functions[clause]
    if is_noun and not tree.having(clause, Role.SUBJECT, Role.COPULA, Role.AUXILIARY):
        return Role.ADPOSITION  # "tamquam vocem" is still an object, and no clause
    if tree.is_main(clause) or (usage.is_adverb(lemma) and not tree.children[marker]):
        return Role.ADJUNCT
    return Role.COMPLEMENTISER


def _is_infinitive_marker(tree: Annotation, usage: Usage, marker: int) -> bool:
    clause, lemma = tree.heads[marker], tree.lemma(marker)
    nearest = min(tree.having(clause, *CLAUSE_MARKERS), key=lambda other: abs(other - clause))
    by_spec = tree.roles[marker] is Role.INFINITIVE_MARKER
    if not (could_be_infinitive(tree, clause) and usage.marks_infinitives(lemma)):
        return False
    if not tree.is_infinitive(clause) and tree.is_main(clause):
        return False
    opens_complement = tree.roles[clause] is Role.OPEN_COMPLEMENT or usage.marks_complements(lemma)
    return by_spec or (marker == nearest and opens_complement and not tree.subjects(clause))


def _settle_subjects(tree: Annotation, usage: Usage, head: int) -> None:
    """A clause has one subject, and an expletive before it. Any further out are topics."""
    subjects = tree.subjects(head)
    if not subjects and tree.is_verb(head) and not tree.is_finite(head):
        # The genitive of a nominalised verb, as in "Kim's leaving", is its subject.
        subjects = [word for word in tree.having(head, Role.POSSESSOR) if word < head][-1:]
        for word in subjects:
            tree.roles[word] = Role.SUBJECT
    if len(subjects) > 1:
        subjects.sort(key=lambda word: abs(word - head))
        for topic in subjects[1:]:
            tree.roles[topic], tree.functions[topic] = Role.SENTENCE_ADJUNCT, None
    for word in tree.having(head, Role.SUBJECT):
        if tree.functions[word] is Function.EXPLETIVE:
            displaced = subjects and subjects[0] < word
            if displaced or tree.roles[head] is Role.OPEN_COMPLEMENT:
                tree.roles[word] = Role.OBLIQUE
        elif tree.functions[word] is None:
            unlabelled = tree.has_passive_form(head) and (
                not usage.labels_passives or _has_passive_auxiliary(tree, head)
            )
            promoted = unlabelled and not tree.direct_objects(head)
            tree.functions[word] = Function.PASSIVE_SUBJECT if promoted else Function.SUBJECT


def _has_passive_auxiliary(tree: Annotation, verb: int) -> bool:
    """Whether the label of an auxiliary says that a verb is passive, whatever the verb's form."""
    plain = Word(BLANK, BLANK, BLANK, BLANK)
    return tree.scheme.passes(tree.tests.passive, plain, tree.auxiliaries(verb))


def _find_agents(tree: Annotation, usage: Usage, verb: int) -> None:
    """An agent with no adposition is an argument. One with no label is known by its adposition."""
    for word in tree.having(verb, Role.ADJUNCT, Role.MODIFIER):
        markers = tree.having(word, Role.ADPOSITION)
        if tree.functions[word] is Function.AGENT and not markers:
            tree.roles[word] = Role.OBLIQUE
        elif markers and not usage.labels(Function.AGENT):
            is_marked = any(tree.passes(tree.tests.agent, marker) for marker in markers)
            if is_marked and is_passive(tree, usage, verb):
                tree.functions[word] = Function.AGENT


def _find_prepositional_arguments(tree: Annotation, usage: Usage, verb: int) -> None:
    """A phrase whose adposition the verb selects is an argument, unless it is fronted."""
    pronouns = tree.tests.relative + tree.tests.interrogative
    found: dict[str, int] = {}
    for word in sorted(tree.having(verb, Role.ADJUNCT, Role.MODIFIER), key=lambda w: abs(w - verb)):
        adposition = tree.adposition(word)
        if not adposition or tree.functions[word] or (tree.verb_first and word < verb):
            continue
        listed = tree.passes(tree.tests.prepositional_verb, verb, adposition)
        is_fronted = word < verb and _has_pronoun(tree, word, pronouns)
        if (listed or usage.selects(tree.lemma(verb), adposition)) and not is_fronted:
            found.setdefault(adposition, word)
    for word in list(found.values())[:_MOST_SELECTED]:
        tree.roles[word] = Role.OBLIQUE


def _find_predicate(tree: Annotation, usage: Usage, verb: int) -> None:
    """A copula that a scheme makes the head, as in "where is it", still takes a predicate."""
    has_complement = tree.subjects(verb) != tree.having(verb, *ARGUMENTS)
    if has_complement or not (tree.verb_first and usage.is_copula(tree.lemma(verb))):
        return
    for word in tree.having(verb, Role.ADJUNCT, Role.MODIFIER):
        if tree.is_clause(word):
            continue
        asks = _has_pronoun(tree, word, tree.tests.interrogative)
        if tree.adposition(word) and word > verb:
            tree.roles[word] = Role.OBLIQUE
            return
        if asks and word < verb and not tree.adposition(word):
            tree.roles[word], tree.functions[word] = Role.OBJECT, Function.PREDICATE
            return


def _find_relative(tree: Annotation, clause: int) -> None:
    """A noun's clause that opens with a relative pronoun is a relative, whatever its label."""
    skipped = (Role.PUNCTUATION, Role.COORDINATOR)
    first = next((c for c in tree.children[clause] if tree.roles[c] not in skipped), clause)
    if first < clause and _has_pronoun(tree, first, tree.tests.relative):
        tree.roles[clause] = Role.RELATIVE_CLAUSE


def _has_pronoun(tree: Annotation, word: int, tests: tuple[str, ...]) -> bool:
    """Whether a word, or one of its dependents, passes a test for pronouns."""
    return any(tree.passes(tests, each) for each in (word, *tree.children[word]))
