"""Short ways to write derivations and treebanks in tests."""

import re

from glossed_samples import conllu

from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.combinators import combine
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Entry, Leaf, Node
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.formats.derivations.auto import write_auto


def derive(text):
    """A derivation in postfix: `word=category`; `+` combines two phrases, `+X` makes an X of two
    and `=X` makes an X of one."""
    stack = []
    for token in text.split():
        if token[0] == "+":
            right, left = stack.pop(), stack.pop()
            rules = combine(left.category, right.category)
            stack.append(
                Node(read_category(token[1:]) if token[1:] else rules[0].result, (left, right))
            )
        elif token[0] == "=":
            stack.append(Node(read_category(token[1:]), (stack.pop(),)))
        else:
            word, indexed = token.split("=")
            stack.append(Leaf(read_category(indexed), word, "T", "T", indexed))
    (derivation,) = stack
    return derivation


def without_indices(text):
    return re.sub(r"_\d+(:[BU])?", "", text)


def relations(derivation):
    """Each dependency as `functor slot argument`, and then its distance if it has one."""
    words = [leaf.word for leaf in derivation.leaves()]
    return sorted(
        f"{words[d.functor]} {d.slot} {words[d.argument]} {d.distance}".strip()
        for d in dependencies(marked_steps(derivation))
    )


def entries(*texts):
    """A bank, where None is a sentence that a parser gave up on."""
    return [Entry(str(i), text and derive(text)) for i, text in enumerate(texts, 1)]


def bank_file(path, *texts):
    with path.open("w", encoding="utf-8") as stream:
        write_auto(entries(*texts), stream)
    return path


def conll_file(path, *sentences):
    """A treebank of sentences written as `form/tag/head/label ...`."""
    path.write_text(conllu(*sentences), encoding="utf-8")
    return path


CONGRESS = r"""Congress=NP has=(S[dcl]\NP_1)/(S[pt]_2\NP_1:B)_2 n't=(S_3\NP_4)_3\(S_3\NP_4)_3
    +(S[dcl]\NP)/(S[pt]\NP) lifted=(S[pt]\NP_5)/NP_6 the=NP[nb]_7/N_7 ceiling=N + + + +"""

# Derivations with CCGbank's indices, and their dependencies.
CONSTRUCTIONS = {
    "auxiliary": (
        CONGRESS,
        "has 1 Congress, has 2 lifted, n't 2 has, lifted 1 Congress B, lifted 2 ceiling, "
        "the 1 ceiling",
    ),
    "subject control": (
        r"""I=NP promised=((S[dcl]\NP_1)/(S[to]_2\NP_1:B)_2)/NP_3 her=NP +
        to=(S[to]\NP_4)/(S[b]_5\NP_4:B)_5 pay=S[b]\NP_6 + + +""",
        "promised 1 I, promised 2 to, promised 3 her, to 1 I B, to 2 pay, pay 1 I B",
    ),
    "object control": (
        r"""I=NP persuaded=((S[dcl]\NP_1)/(S[to]_2\NP_3:B)_2)/NP_3 her=NP +
        to=(S[to]\NP_4)/(S[b]_5\NP_4:B)_5 pay=S[b]\NP_6 + + +""",
        "persuaded 1 I, persuaded 2 to, persuaded 3 her, to 1 her B, to 2 pay, pay 1 her B",
    ),
    "subject relative": (
        r"books=NP that=(NP_1\NP_1)/(S[dcl]_2\NP_1:B)_2 sell=S[dcl]\NP_3 + +",
        "that 1 books, that 2 sell, sell 1 books B",
    ),
    "object relative across an auxiliary": (
        r"""books=NP that=(NP_1\NP_1)/(S[dcl]_2/NP_1:U)_2 she=NP =S/(S\NP)
        will=(S[dcl]\NP_3)/(S[b]_4\NP_3:B)_4 write=(S[b]\NP_5)/NP_6 + + + +""",
        "that 1 books, that 2 will, will 1 she, will 2 write, write 1 she B, write 2 books U",
    ),
    "whose": (
        r"poets=NP whose=((NP_1\NP_1)/(S[dcl]_2\NP_3:B)_2)/N_3 books=N + sell=S[dcl]\NP_4 + +",
        "whose 1 poets, whose 2 sell, whose 3 books, sell 1 books B",
    ),
    "free relative": (
        r"""what=NP_1/(S[dcl]_2/NP_1:U)_2 she=NP =S/(S\NP) wrote=(S[dcl]\NP_3)/NP_4 + +
        sold=S[dcl]\NP_5 +""",
        "what 1 wrote, wrote 1 she, wrote 2 what U, sold 1 what",
    ),
    "reduced relative": (
        r"books=N =NP sold=S[pss]\NP_1 =NP\NP + vanish=S[dcl]\NP_2 +",
        "sold 1 books B, vanish 1 books",
    ),
    "tough adjective": (
        r"""he=NP is=(S[dcl]\NP_1)/(S[adj]_2\NP_1:B)_2
        easy=(S[adj]\NP_3)/((S[to]_4\NP_5)_4/NP_3:U)_4
        to=(S[to]\NP_6)/(S[b]_7\NP_6:B)_7 please=(S[b]\NP_8)/NP_9 + + + +""",
        "is 1 he, is 2 easy, easy 1 he B, easy 2 to, to 2 please, please 2 he U",
    ),
    "question": (
        r"""which=(S[wq]/(S[q]_1/NP_2:U)_1)/N_2 book=N + did=(S[q]/(S[b]_3\NP_4:B)_3)/NP_4 she=NP +
        write=(S[b]\NP_5)/NP_6 + +""",
        "which 1 did, which 2 book, did 1 write, did 2 she, write 1 she B, write 2 book U",
    ),
    "expletive": (
        r"""it=NP[expl] is=((S[dcl]\NP[expl]_1)/(S[to]_2\NP_3)_2)/(S[adj]_4\NP_5)_4
        fun=S[adj]\NP_6 +
        to=(S[to]\NP_7)/(S[b]_8\NP_7:B)_8 sing=S[b]\NP_9 + + +""",
        "is 1 it, is 2 to, is 3 fun, to 2 sing",
    ),
    "quotation": (
        r"it=NP rains=S[dcl]\NP_1 + she=NP said=(S[dcl]\S[dcl]_2)\NP_3 + +",
        "rains 1 it, said 1 rains, said 2 she",
    ),
    "possessive": (
        r"Kim=NP 's=(NP[nb]_1/N_1)\NP_2 + cat=N + purrs=S[dcl]\NP_3 +",
        "'s 1 cat, 's 2 Kim, purrs 1 cat",
    ),
    "modified modifier": (
        r"""she=NP ran=S[dcl]\NP_1 very=((S_2\NP_3)_2\(S_2\NP_3)_2)_4/((S_2\NP_3)_2\(S_2\NP_3)_2)_4
        fast=(S_5\NP_6)_5\(S_5\NP_6)_5 + + +""",
        "ran 1 she, very 3 fast, fast 2 ran",
    ),
    "coordinated arguments": (
        r"cats=NP ,=, dogs=NP and=conj rats=NP + + +NP[conj] + eat=S[dcl]\NP_1 +",
        "eat 1 cats, eat 1 dogs, eat 1 rats",
    ),
    "coordinated verb phrases under an auxiliary": (
        r"""she=NP will=(S[dcl]\NP_1)/(S[b]_2\NP_1:B)_2 sing=S[b]\NP_3 and=conj dance=S[b]\NP_4 + +
        today=(S_5\NP_6)_5\(S_5\NP_6)_5 + + +""",
        "will 1 she, will 2 sing, will 2 dance, sing 1 she B, dance 1 she B, today 2 sing, "
        "today 2 dance",
    ),
    "right node raising": (
        r"""I=NP =S/(S\NP) saw=(S[dcl]\NP_1)/NP_2 + and=conj she=NP =S/(S\NP)
        heard=(S[dcl]\NP_3)/NP_4 + + + it=NP +""",
        "saw 1 I, heard 1 she, saw 2 it, heard 2 it",
    ),
    "argument clusters": (
        r"""gave=((S[dcl]\NP_1)/NP_2)/NP_3
        Kim=NP =((S\NP)/NP)\(((S\NP)/NP)/NP) tea=NP =(S\NP)\((S\NP)/NP) + and=conj
        Lee=NP =((S\NP)/NP)\(((S\NP)/NP)/NP) rum=NP =(S\NP)\((S\NP)/NP) + + + +""",
        "gave 3 Kim, gave 2 tea, gave 3 Lee, gave 2 rum",
    ),
}
