"""Numbers, memos and splices agree with Python's own dictionaries and strings."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ccgbank_tools.batch.numbering import Numbering, TextMemo
from ccgbank_tools.batch.spans import Spans, spliced

STRINGS = st.lists(st.text("ab\0é\udc80", max_size=3) | st.text("ab", min_size=7, max_size=18))


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(STRINGS, max_size=6))
def test_each_distinct_string_has_one_number_and_is_worked_out_once(batches):
    numbering, memo, expected, asked = Numbering(), TextMemo(), {}, []

    def reverse(new):
        asked.extend(new.tolist())
        return [text[::-1] for text in numbering.strings(new)]

    for strings in batches:
        numbers = numbering.numbers(Spans.of(strings))
        assert numbers.tolist() == [expected.setdefault(each, len(expected)) for each in strings]
        both = spliced(numbering.spans(numbers), "|", memo.of(numbers, reverse))
        assert both.strings() == [f"{each}|{each[::-1]}" for each in strings]
    assert sorted(asked) == list(range(len(expected)))


def test_rows_of_numbers_are_keys_too():
    rows = np.array([[1, 2], [2, 1], [1, 2], [0, 0]])
    assert Numbering().numbers(Spans.of_rows(rows)).tolist() == [0, 1, 0, 2]
