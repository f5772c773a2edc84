"""The table of output formats, and the export of a file to any of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TextIO

from ccgbank_tools.ccg.conventions import Coordination
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import check_choice
from ccgbank_tools.formats.banks import CONTENTS, Record, only
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.derivations.dependency_trees import sentences_of, write_conllx
from ccgbank_tools.formats.io.files import started
from ccgbank_tools.formats.io.in_memory import (
    Given,
    Target,
    as_record,
    check_target,
    given_records,
    is_path,
    opened,
)
from ccgbank_tools.formats.records import DependencyGraph, Supertagged
from ccgbank_tools.late_imports import late
from ccgbank_tools.treebank.sentence import Sentence


class Output(NamedTuple):
    """A format that can be written."""

    write: Callable[[Iterable[Any], TextIO], None]
    takes: tuple[type, ...] = (Entry,)
    """The kinds of record that it can be made from."""

    @property
    def holds_trees(self) -> bool:
        """Whether it holds dependency trees, so that `write` wants sentences."""
        return Sentence in self.takes


OUTPUTS: Mapping[str, Output] = {
    "auto": Output(late("formats.derivations.auto", "write_auto")),
    "parg": Output(late("formats.derivations.parg", "write_parg"), (Entry, DependencyGraph)),
    "conllu": Output(write_conll, (Entry, Sentence)),
    "conllx": Output(write_conllx, (Entry, Sentence)),
    "json": Output(
        late("formats.derivations.json", "write_json"), (Entry, DependencyGraph, Supertagged)
    ),
    "prolog": Output(late("formats.derivations.prolog", "write_prolog")),
    "xml": Output(late("formats.derivations.xml", "write_xml")),
    "jigg": Output(late("formats.derivations.xml", "write_jigg")),
    "lambeq": Output(late("formats.derivations.lambeq", "write_lambeq")),
    "ptb": Output(late("formats.derivations.ptb", "write_ptb")),
    "supertags": Output(
        late("formats.derivations.supertags", "write_supertags"), (Entry, Supertagged)
    ),
    "deps": Output(late("formats.derivations.deps", "write_deps"), (Entry, DependencyGraph)),
    "nltk": Output(late("formats.derivations.nltk", "write_nltk"), (Entry, Supertagged)),
    "logic": Output(late("semantics.logic", "write_logic")),
}


def write_records(
    records: Iterable[Any],
    to: str,
    stream: TextIO,
    *,
    coordination: Coordination | str = Coordination.CONJUNCTION,
) -> None:
    """Write entries, or other records that the format takes, in the format named `to`."""
    check_choice("the format", to, OUTPUTS)
    output = OUTPUTS[to]
    output.write(sentences_of(records, coordination) if output.holds_trees else records, stream)


def export(
    source: Given,
    to: str,
    target: Target = None,
    *,
    sections: str | None = None,
    coordination: Coordination | str = Coordination.CONJUNCTION,
) -> None:
    """Write a file, a CCGbank folder, or parses or sentences in memory, in the format named `to`.

    The target is a file or an open text stream, and by default standard output.
    """
    check_choice("the format", to, OUTPUTS)
    output = OUTPUTS[to]
    check_target(target, source)
    given = given_records(source, "the source", sections=sections)
    records = (as_record(each, output.holds_trees) for each in given)
    taken = started(only(records, output.takes, source) if is_path(source) else _only(records, to))
    with opened(target) as stream:
        write_records(taken, to, stream, coordination=coordination)


def _only(records: Iterable[Record], to: str) -> Iterator[Record]:
    for record in records:
        if not isinstance(record, OUTPUTS[to].takes):
            needed = " or ".join(CONTENTS[kind] for kind in OUTPUTS[to].takes)
            raise TypeError(
                f"the format {to} needs parses or {needed}, not {CONTENTS[type(record)]}"
            )
        yield record
