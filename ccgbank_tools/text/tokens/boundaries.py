"""The tokeniser's features for sentence boundaries and for multiword tokens.

Two classifiers label a paragraph's tokens with yes or no: `end` says whether a token ends a
sentence, and `several` whether it stands for several words. They run before the tagger, so in place
of tags they see tallies of what each token usually was in training.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ccgbank_tools.learn.sequence import Table, Task
from ccgbank_tools.learn.tallies import SUMMARIES, UNKNOWN, Tally, train_tally
from ccgbank_tools.learn.templates import templates_in
from ccgbank_tools.runtime.jit import Ints, Longs
from ccgbank_tools.text.spelling import SPELLING
from ccgbank_tools.text.surface import Token, tag_numbers

END_TEMPLATES = templates_in("""
W.spaced, W.word, W.word W.spaced R1.shape, R1.form, W.word R1.form, W.shape R1.shape W.spaced
L1.word W.word, L1.shape W.word R1.shape, W.kind R1.form, R1.form R2.word, L1.word, R2.form
W.word R1.word R1.spaced, W.shape R1.shape R2.shape, L1.shape W.shape R1.shape, W.suffix2 R1.shape
W.kind R1.shape R1.capital_sure, W.capital_usual W.shape R1.shape R1.capital_usual
W.kind R1.opens_sure, W.closes_sure R1.shape, W.closes_usual R1.opens_usual R1.shape
W.tag_usual R1.tag_usual R1.shape, L1.tag_usual W.tag_usual R1.shape, L1.tag_usual W.word
R1.shape R1.tag_usual R2.tag_usual R3.tag_usual, W.kind R1.tag_usual R2.tag_usual R1.shape
run W.word, run W.shape R1.shape, flags W.word, flags W.kind R1.shape, start.word W.shape run
start.word W.word, mark.word W.shape R1.shape, L2.shape L1.shape W.shape, W.word R1.tag_usual
R1.shape R2.shape R3.shape, L1.word W.word R1.shape, start.shape W.word R1.shape
L1.spaced L1.kind W.word R1.kind, W.tag_usual R1.form, L1.suffix2 W.word
W.kind R1.form R2.tag_usual, W.tag_usual R1.shape R1.tag_usual R2.tag_usual
W.closes_sure R1.opens_sure, L2.tag_usual L1.tag_usual W.tag_usual R1.shape
W.kind R1.shape R2.word, L1.form W.kind R1.shape
W.shape R1.shape R2.shape R2.capital_usual, L1.capital_sure L1.length W.word R1.shape
W.word R1.opens_sure, run L1.word W.shape, run mark.word R1.shape W.kind
R1.opens_usual R2.opens_usual R3.opens_usual R1.shape
""")
SEVERAL_TEMPLATES = templates_in("""
W.word, W.form, W.expands_sure, W.word L1.word, W.word R1.word, W.word L1.tag_usual
W.word R1.tag_usual, W.word L1.suffix2, W.word L2.tag_usual L1.tag_usual, W.word L1.suffix3
W.word R1.tag_usual R2.tag_usual, L1.tag_usual, L1.word, R1.tag_usual
""")
TALLIES = {
    "tag": "word",
    "capital": "word",
    "opens": "form",
    "closes": "word",
    "expands": "word",
}
"""Each tally's name, with the column that holds its keys.

They count a token's part of speech, and whether it has a capital inside a sentence, opens a
sentence, closes one, and expands to several words.
"""
COLUMNS = (
    *SPELLING,
    *("spaced", "end", "several"),
    *(f"{name}_{summary}" for name in TALLIES for summary in SUMMARIES),
)
VERBS = ("VERB", "AUX")
"""The tags that are numbered first, so that `flags` can tell if a sentence has had a verb."""
EITHER, NO, YES = range(3)
"""The groups of a yes-or-no task: the classifier decides, or the answer is fixed."""


def question(column: str, templates: Sequence[str]) -> Task:
    """A labelling task whose labels are no (0) and yes (1)."""
    return Task(column, templates, [[False], [True]], [[0, 1], [0], [1]])


def token_table(spelling: Ints, spaced: Ints, bounds: Longs) -> Table:
    """The table of some paragraphs' tokens, with their spelling and whether a space follows each.

    `bounds` has the number of tokens before each paragraph, and then in all.
    """
    table = Table(COLUMNS, np.diff(bounds).tolist())
    table.fill("form", spelling)
    table["spaced"] = spaced
    return table


def _flag_verbs(table: Table) -> None:
    table["flags"] = table["tag_usual"] * (table["tag_usual"] <= len(VERBS))


def recall(table: Table, tallies: dict[str, Tally]) -> None:
    """Fill the columns that come from tallies."""
    for name, keys in TALLIES.items():
        table.fill(f"{name}_usual", tallies[name].look_up(table[keys]))
    _flag_verbs(table)


def train_tallies(table: Table, tokens: Sequence[Token]) -> dict[str, Tally]:
    """Count the tallies of a table with gold labels, and fill it with their jackknifed values."""
    opens = np.roll(table["end"], 1)
    values = {
        "tag": np.array(tag_numbers(tokens, VERBS)),
        "capital": (table["form"] != table["word"]) & (opens == 0),
        "opens": opens,
        "closes": table["end"],
        "expands": table["several"],
    }
    tallies = {}
    for name, keys in TALLIES.items():
        own, sparse = values[name].astype(np.int32), name in ("opens", "closes", "expands")
        tallies[name], summaries = train_tally(table[keys], own, sparse=sparse)
        table.fill(f"{name}_usual", summaries)
    _flag_verbs(table)
    return tallies


def end_groups(table: Table) -> Ints:
    """Each token's group for `end`. A paragraph's last token must end a sentence."""
    groups = np.full(len(table.rows), EITHER, np.int32)
    groups[table.bounds[1:] - 1] = YES
    return groups


def several_groups(table: Table) -> Ints:
    """Each token's group for `several`. Only one that was multiword in training is classified."""
    return np.where(table["expands_usual"] == UNKNOWN, NO, EITHER)
