"""Small banks in each tool's style, and strategies for any bank at all."""

import io

from hypothesis import strategies as st

from ccgbank_tools.ccg.derivation import Entry, Leaf, Node
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.view.outputs import write_records

# In CCGbank's style: indices, Penn's escapes, irregular rules, its malformed category, and a
# space at the end of each tree.
CCGBANK = "".join(
    f"ID={name} PARSER=GOLD NUMPARSE=1\n{tree} \n"
    for name, tree in {
        "wsj_0201.1": r"(<T S[dcl] 0 2> (<T S[dcl] 1 2> (<T NP 0 1> (<L N NNS NNS Rates N>) ) "
        r"(<T S[dcl]\NP 0 2> (<L (S[dcl]\NP)/(S[b]\NP) MD MD may "
        r"(S[dcl]\NP_10)/(S[b]_11\NP_10:B)_11>) (<T S[b]\NP 0 2> (<T ((S[b]\NP)/NP)/ 0 1> "
        r"(<L (S[b]\NP)/NP VB VB gain (S[b]\NP_20)/NP_21>) ) (<T NP 0 1> "
        r"(<L N CD CD 1\/4 N>) ) ) ) ) (<L . . . . .>) )",
        "wsj_2301.1": r"(<T NP 0 2> (<T NP 1 2> (<L LRB LRB LRB -LCB- LRB>) (<T NP 0 1> (<T N 1 2> "
        r"(<L conj CC CC and conj>) (<L N SYM SYM \* N>) ) ) ) (<T NP[conj] 1 2> "
        r"(<L , , , , ,>) (<L PP RRB RRB -RRB- PP>) ) )",
    }.items()
)
PLAIN = (
    "ID=pets 1 PARSER=GOLD NUMPARSE=1\n"
    r"(<T S[dcl] 0 2> (<T S[dcl] 1 2> (<T NP 0 1> (<T N 0 2> (<L N NOUN NNS Cats N>) "
    r"(<T N[conj] 1 2> (<L conj CCONJ CC and conj>) (<L N NOUN NNS dogs N>) ) ) ) "
    r"(<T S[dcl]\NP 0 2> (<L (S[dcl]\NP)/NP VERB VBP chase (S[dcl]\NP)/NP>) "
    r"(<T NP 1 2> (<L NP[nb]/N DET DT the NP[nb]/N>) (<L N NOUN NN ball N>) ) ) ) "
    "(<L . PUNCT . . .>) )\n"
)
_SYMBOLS = r"""( ) -LRB- -LRB( f(x) { > >) <XB> <script> | a|b _ # % ' " & \ 1\/4 1/4 ␣ ¦ 🙂"""
_SYNTAX = "ID=1 a_1 :: => -- :-)"
_SPACED = ["New York", "a  b", "a\u00a0b", "a\u2028b", " ", "\u00a0", "\u3000", "\x85"]
AWKWARD_WORDS = [*_SYMBOLS.split(), *_SYNTAX.split(), *_SPACED]


def written(records, to, **options):
    stream = io.StringIO()
    write_records(records, to, stream, **options)
    return stream.getvalue()


def numbered(text):
    return enumerate(text.split("\n")[:-1], 1)


def leaf(category, word, tag="X"):
    return Leaf(read_category(category), word, tag, tag, category)


def compound(words, name="1"):
    """An entry in which each word modifies the rest."""
    tree = leaf("N", words[-1])
    for word in reversed(words[:-1]):
        tree = Node(tree.category, (leaf("N/N", word), tree), 1)
    return Entry(name, tree)


_pieces = st.sampled_from([*AWKWARD_WORDS, "-", "LRB", "RRB-", "␀", "\t", "\n"])
texts = st.lists(_pieces | st.text(max_size=2), max_size=4).map("".join)
_categories = st.sampled_from(
    ["N", ",", ":", "conj", r"(S[dcl]\NP)/NP", "NP[ने]", "NP[case=ga,mod=nm]", "Foo", "COMMA"]
).map(read_category)
_leaves = st.builds(
    lambda category, word, tag, original: Leaf(category, word, tag, original, str(category)),
    _categories,
    texts,
    texts,
    texts,
)


def entries(heads=(0, 1)):
    def phrases(parts):
        children = st.lists(parts, min_size=1, max_size=2).map(tuple)
        return st.builds(Node, _categories, children, st.sampled_from(heads))

    ids = st.sampled_from(["1", "007", "a b", "a, b=c", 'say "x"', "x PARSER=y", "वाक्य-१"])
    return st.builds(Entry, ids, st.recursive(_leaves, phrases, max_leaves=4))
