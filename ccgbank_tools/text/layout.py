"""Noticing that a text which is read as paragraphs really has one sentence a line."""

from __future__ import annotations

import warnings

from ccgbank_tools.text.token_rules import has_stop


class Layout:
    """Counts of one paragraph's lines and sentences."""

    def __init__(self) -> None:
        self.start = self.lines = self.sentences = self._stopped = self._capitalised = 0

    def note(self, number: int, line: str) -> None:
        """Count a line."""
        self.start = self.start or number
        self.lines += 1
        self._stopped += has_stop(line)
        self._capitalised += line.lstrip()[:1].isupper()

    def warn_if_a_list(self, source: str) -> bool:
        """Warn, and return True, if lines were joined that lack stops or that all have capitals."""
        unstopped = 5 * self._stopped < self.lines
        capitalised = self.lines > 2 and 10 * self._capitalised >= 9 * self.lines
        is_a_list = 0 < self.sentences < self.lines and (unstopped or capitalised)
        if is_a_list:
            warnings.warn(
                f"{source}:{self.start}: {self.lines:,} lines were read as running text, and "
                "some were joined; if each line is a sentence, give --from lines",
                stacklevel=3,
            )
        return is_a_list
