"""CoNLL that is read in passages is the same as CoNLL that is read whole."""

from hypothesis import given, settings
from hypothesis import strategies as st
from passage_readings import read_apart, read_whole

from ccgbank_tools.formats import conll_passages
from ccgbank_tools.formats.conll_passages import Divided

ROW = '1\t"a,b"\t_\tX\t_\t_\t0\troot\t_\t_\n'
TIDY = [f"{ROW}\n", f"# one\n{ROW}\n", ROW, "\n", "# two\n", "1\tshort\n", f"1-2{ROW[1:]}"]
UNTIDY = ["ID\tFORM\n", "\t\t\n", " \n", "# padded\t\t\n", '"# quoted"\n', "words\n"]
UNTIDY += ["# global.columns = ID FORM\n", "a\tX\t0\n", ROW.replace("\t", ",")]
PIECES = st.lists(st.sampled_from(TIDY[:2] * 20 + TIDY * 8 + UNTIDY), min_size=20, max_size=60)


@settings(derandomize=True, max_examples=500, deadline=None)
@given(PIECES, st.integers(1, 8))
def test_sentences_and_faults_keep_their_numbers_and_lines(pieces, size):
    lines = list(enumerate("".join(pieces).splitlines(), 1))
    assert read_apart(lines, size) == read_whole(lines)


def test_only_the_end_of_a_tidy_file_is_left_over(monkeypatch):
    monkeypatch.setattr(conll_passages, "PASSAGE_CHARACTERS", 3 * len(ROW))
    lines = enumerate((f"# one\n{ROW}\n" * 7).splitlines(), 1)
    file = Divided(([line] for line in lines), "file")
    assert [(each.line, each.before) for each in file.passages()] == [(1, 0), (7, 2), (13, 4)]
    assert [sentence.number for sentence in file.rest()] == [7]
