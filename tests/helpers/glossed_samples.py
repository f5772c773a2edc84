"""Glossed examples of an invented verb-final language, and gold trees for its sentences."""

from itertools import product

NOUNS = {"tano": "teacher", "miru": "farmer", "seko": "doctor"}
THINGS = {"pela": "letter", "gomi": "horse", "daru": "boat"}
VERBS = {"kanu": ("buy", "bought"), "lisu": ("find", "found"), "woru": ("sell", "sold")}


def examples():
    """Each is a source line, its glosses and its translation."""
    for (noun, who), (thing, what), (verb, (stem, past)) in product(
        NOUNS.items(), THINGS.items(), VERBS.items()
    ):
        words, glosses = f"{noun} na {thing} na", f"{who}-ERG DEF {what} DEF"
        english = f"The {who} {past} the {what}"
        if verb == "woru":
            words, glosses = f"{noun} {thing}", f"{who}-ERG {what}"
            english = f"A {who} {past} a {what}"
        if verb == "lisu":
            words, glosses = f"{words} hiba na de", f"{glosses} garden DEF LOC"
            english += " in the garden"
        yield f"{words} {verb}.", f"{glosses} {stem}-PST", f"{english}."


def toolbox(rows=None):
    return "".join("\\t {}\n\\g {}\n\\l {}\n\n".format(*row) for row in rows or examples())


def conllu(*sentences):
    """Each sentence is words written as `form/tag/head/label`."""
    lines = []
    for sentence in sentences:
        for number, word in enumerate(sentence.split(), 1):
            form, tag, head, label = word.split("/")
            lines.append(f"{number}\t{form}\t_\t{tag}\t_\t_\t{head}\t{label}\t_\t_\n")
        lines.append("\n")
    return "".join(lines)


SHORT = (
    "tano/NOUN/5/nsubj na/DET/1/det pela/NOUN/5/obj na/DET/3/det kanu/VERB/0/root ./PUNCT/5/punct"
)
LONG = (
    "tano/NOUN/8/nsubj na/DET/1/det pela/NOUN/8/obj na/DET/3/det "
    "hiba/NOUN/8/obl na/DET/5/det de/ADP/5/case lisu/VERB/0/root ./PUNCT/8/punct"
)
