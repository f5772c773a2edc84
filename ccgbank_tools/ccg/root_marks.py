"""Punctuation that a derivation absorbs as usual, but that its treebank hangs on the root.

The full stop of the Prague treebanks is such a mark. Its supertag says so with an arc from the mark
to itself: `.{0:0}`.
"""

from __future__ import annotations

from ccgbank_tools.ccg.markup import LOCAL, SELF, Markup, arc

ROOT_MARK = Markup((SELF,), (SELF,), (LOCAL,), (arc(SELF, SELF),))
