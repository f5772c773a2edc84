"""Small model-labelled trees for the tests of conversion, and ways to read what becomes of them."""

from functools import cache
from importlib.resources import files

from msgspec.structs import replace

from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.convert.converter import Converter
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import load_spec

SAMPLE = files("ccgbank_tools.data_specs") / "sample"
FEATURES = {
    "": "_",
    "fin": "VerbForm=Fin",
    "inf": "VerbForm=Inf",
    "part": "VerbForm=Part",
    "conv": "Mood=Ind|VerbForm=Conv",
    "vnoun": "VerbForm=Vnoun",
    "pass": "VerbForm=Fin|Voice=Pass",
    "agr": "Mood=Ind|Person[psor]=1|VerbForm=Part",
    "rel": "PronType=Rel",
    "int": "PronType=Int",
    "nom": "Case=Nom",
    "acc": "Case=Acc",
    "f": "chunkId-VGF",
    "indic": "mood=indic",
    "infin": "mood=infin",
    "3s": "3|s|p|i|a|-|-|-",
    "3sp": "3|s|p|i|p|-|-|-",
    "pna": "-|-|p|n|a|-|-|-",
    "dat": "-|s|-|-|-|m|d|-",
}


def tree(text):
    """A sentence from words written `form/TAG/head/label`, or `form/TAG+feature/head/label`."""
    rows = []
    for number, word in enumerate(text.split(), 1):
        form, tag, head, label = word.split("/")
        tag, _, feature = tag.partition("+")
        rows.append((str(number), form, form, tag, tag, FEATURES[feature], head, label, "_", "_"))
    return Sentence(tuple(zip(*rows, strict=True)))


@cache
def _sample():
    return {" ".join(s.forms): s for s in read_conll(SAMPLE / "sample-ud-train.conllu")}


def sentence(text):
    """The sample's sentence of these words, or else the tree that the text spells out."""
    return _sample().get(text) or tree(text)


@cache
def converter(name="ud2", objects="after", modifiers="few", subjects="before", **options):
    spec = load_spec(name)
    grammar = replace(spec.grammar, objects=objects, subjects=subjects, lexical_modifiers=modifiers)
    return Converter(replace(spec, grammar=grammar), **options)


def categories(converted):
    return " ".join(map(str, converted.categories()))


def arguments(converted):
    """Each functor with its fillers by slot: `likes(John,tea)`. `*` marks a long-range one."""
    forms, slots = converted.sentence.forms, {}
    for found in dependencies(converted.steps):
        filler = forms[found.argument] + "*" * bool(found.distance)
        slots.setdefault(found.functor, {}).setdefault(found.slot, []).append(filler)
    return " ".join(
        f"{forms[word]}({','.join('&'.join(filled[slot]) for slot in sorted(filled))})"
        for word, filled in sorted(slots.items())
    )


def random_sentence(spec, generator, longest=12):
    """A tree of nonsense: the labels and tags of a spec on any arcs, with a few strangers."""
    labels = [[pattern.split()[0] for pattern in patterns] for patterns in spec.roles.values()]
    tags = [patterns for kind, patterns in spec.tags.items() if kind != "columns"]
    labels = generator.choices([*filter(None, labels), ["strange"]], k=generator.randint(2, 12))
    tags = generator.choices([*filter(None, tags), ["STRANGE"]], k=generator.randint(2, 8))
    size, rooted = generator.randint(1, longest), generator.random() < 0.2
    heads, tops = [0] * size, list(range(size))
    far = generator.choice([0, 0.15, 1])
    while len(tops) > 1 and not (rooted and generator.random() < 0.2):
        place = generator.randrange(len(tops))
        word = tops.pop(place)
        near = tops[max(place - 1, 0) : place + 1]
        others = [other for other in range(size) if _top(heads, other) != word]
        heads[word] = 1 + generator.choice(others if generator.random() < far else near)
    rows = []
    for number, head in enumerate(heads, 1):
        form = generator.choice(["x", "x", "x", "who", "jo", "som", ",", ",", "?", "-LRB-", "a b"])
        tag, label = (generator.choice(generator.choice(kinds)) for kinds in (tags, labels))
        feats = generator.choice([*FEATURES.values(), "Mood=Imp", "Voice=Pass"])
        rows.append((str(number), form, form, tag, tag, feats, str(head), label, "_", "_"))
    return Sentence(tuple(zip(*rows, strict=True)))


def _top(heads, word):
    while heads[word]:
        word = heads[word] - 1
    return word
