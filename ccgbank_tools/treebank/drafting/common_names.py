"""What the names of labels and tags commonly mean, across annotation schemes.

A name is only a suggestion. `CD` is an object in the Spanish treebanks and a coordinator in the
German ones, so a name may suggest several roles, and the label's use must bear one of them out.
"""

from __future__ import annotations

import re

from ccgbank_tools.treebank.spec import Role, WordClass

_LABELS = {
    Role.COORDINATOR: "++ cc cd coord crd kon co junktor coordinator",
    Role.CONJUNCT: "cj conj cnj cc cjt conjunct conjunction coord coordination lot dep_coord +f",
    Role.SUBJECT: "sbj subj subject su suj sujet sub sb ss sogg s ep es fs expl sup",
    Role.ARGUMENT: (
        "obj object objet ogg o oo oa oa2 og da io eo fo cd ci cdir od oi acc dat dtv piv"
        " comp ccomp xcomp oc op pc creg obl arg narg vc vg objc obji obja objd objp obj1 obj2"
    ),
    Role.OPEN_COMPLEMENT: (
        "prd pd sp pred predc predicative pnom atr ats ato oprd cpred ncpred xpred xobj sc"
    ),
    Role.AUXILIARY: "aux auxmod vc vg",
    Role.COPULA: "cop",
    Role.DETERMINER: "det dt detmod spec determiner",
    Role.ADPOSITION: "case adp adpos",
    Role.COMPLEMENTISER: "mark cp uk cmp complm",
    Role.NEGATION: "neg ng na",
    Role.RELATIVE_CLAUSE: "rc rel relc relcl rcmod",
    Role.ADJUNCT: (
        "mod mo modifier ncmod cmod xmod vmod adv advl advmod adjunct cc tmp loc mnr dir prp"
        " aa ra ta ma ca voc vocative"
    ),
}
_ENDINGS = {"subj": Role.SUBJECT, "obj": Role.ARGUMENT}
_TAGS = {
    WordClass.VERB: r"v[a-z]{0,5}|aux|md",
    WordClass.NOUN: r"n|n[cn]\w?|noun|subst|num|card",
    WordClass.NAME: r"n[ep]|nnps?|npp|propn?",
    WordClass.ADJECTIVE: r"adj\w*|aj|jj\w?",
    WordClass.ADVERB: r"adv\w*|rb\w?",
    WordClass.PRONOUN: r"pro|pron\w*|pper",
    WordClass.DETERMINER: r"det\w*|art|dt",
    WordClass.ADPOSITION: r"prep\w*|postp|adp|appr\w*",
    WordClass.CONJUNCTION: r"\+\+|cc|cconj|kon",
    WordClass.SUBORDINATOR: r"sconj|kous|cs",
}
_AND_OR = "and or und oder et ou och eller og ve veya eta edo és ja και и или و और 和"
COORDINATING_WORDS = frozenset(_AND_OR.split())
"""Words for *and* and *or* that are not prepositions in some other language."""


def suggested_roles(label: str) -> list[Role]:
    """The roles that a label's name suggests: as a whole, by an ending, and part by part.

    >>> [list(map(str, suggested_roles(name))) for name in ("CD", "a_obj", "ncsubj", "x7")]
    [['coordinator', 'argument'], ['argument'], ['subject'], []]
    """
    whole = label.lower()
    parts = [part for part in re.split(r"[\W_]+", whole) if len(part) > 1]
    by_ending = [role for end, role in _ENDINGS.items() if any(p.endswith(end) for p in parts)]
    found = [*_roles_named(whole), *by_ending, *(r for part in parts for r in _roles_named(part))]
    return list(dict.fromkeys(found))


def _roles_named(name: str) -> list[Role]:
    return [role for role, names in _LABELS.items() if name in names.split()]


def suggested_class(tag: str) -> WordClass | None:
    """The class that a tag's name suggests."""
    return next((kind for kind, name in _TAGS.items() if re.fullmatch(name, tag.lower())), None)


def names_passive(key: str, value: str) -> bool:
    """Whether a feature of verbs has a usual name for the passive voice."""
    return bool(re.fullmatch(r".*=pass(iv[eo]?)?|voi\w*=p|\d+=voicp", f"{key}={value}".lower()))
