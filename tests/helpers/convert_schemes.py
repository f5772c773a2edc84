"""Treebanks rewritten in other annotation schemes, for the tests of drafted specs."""

from ccgbank_tools.treebank.sentence import DEPREL, FEATS, HEAD, UPOS, XPOS


def scrambled(sentences):
    """The same trees with no features, and meaningless tags and labels; and the names given."""
    names = {}

    def renamed(column, prefix):
        return [names.setdefault(old, f"{prefix}{len(names)}") for old in column]

    def hidden(sentence):
        blank, columns = ["_"] * len(sentence), sentence.columns
        tags, labels = renamed(columns[UPOS], "t"), renamed(columns[DEPREL], "l")
        return sentence.with_columns({UPOS: tags, XPOS: blank, FEATS: blank, DEPREL: labels})

    return list(map(hidden, sentences)), names


def _rewritten(sentence, heads, labels):
    return sentence.with_columns({HEAD: list(map(str, heads[1:])), DEPREL: labels[1:]})


def _with_adposition_heads(sentence, phrase_label, object_label):
    heads, labels = [0, *sentence.heads], ["", *sentence.labels]
    for word, label in enumerate(labels):
        noun = heads[word]
        if label == "case" and labels[noun].split(":")[0] in ("obl", "nmod") and word < noun:
            heads[word], heads[noun] = heads[noun], word
            labels[word], labels[noun] = phrase_label, object_label
    return heads, labels


def stanford_style(sentence):
    """Prepositions head their phrases, and a coordinator hangs on the first conjunct."""
    heads, labels = _with_adposition_heads(sentence, "prep", "pobj")
    for word, label in enumerate(labels):
        if label == "cc" and labels[heads[word]] == "conj":
            heads[word] = heads[heads[word]]
    return _rewritten(sentence, heads, labels)


def prague_style(sentence, suffix="_Co"):
    """Prepositions head their phrases, and conjunctions head conjuncts that bear the label."""
    heads, labels = _with_adposition_heads(sentence, "AuxP", "Adv")
    for word, label in enumerate(labels):
        if label == "cc" and labels[heads[word]] == "conj":
            first = heads[heads[word]]
            members = [w for w, head in enumerate(heads) if head == first and labels[w] == "conj"]
            heads[word], labels[word], shared = heads[first], "Coord", labels[first] + suffix
            for member in (first, *members):
                heads[member], labels[member] = word, shared
    return _rewritten(sentence, heads, labels)
