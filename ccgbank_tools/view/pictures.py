"""Drawing a bank in any of the picture formats."""

from collections.abc import Iterable, Sequence

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.banks import bank_files, read_bank
from ccgbank_tools.formats.io.files import (
    Source,
    plain_name,
    refuse_overwriting,
    source_name,
    started,
    write_text,
)
from ccgbank_tools.view.latex import write_latex
from ccgbank_tools.view.proof import WIDEST
from ccgbank_tools.view.svg import write_svg
from ccgbank_tools.view.text import write_text_pictures
from ccgbank_tools.view.viewer import write_viewer

_WRITERS = {"text": write_text_pictures, "svg": write_svg, "tex": write_latex}


def show(
    source: Source,
    target: Source | None = None,
    *,
    to: str = "text",
    ids: Sequence[str] = (),
    sections: str | None = None,
    width: int = WIDEST,
) -> None:
    """Draw a bank, or its sentences with these `ids`, as `text`, `svg`, `tex` or `html`."""
    if to != "html" and to not in _WRITERS:
        raise InputError(f"'{to}' is not a picture format; choose text, svg, tex or html")
    refuse_overwriting(target, *bank_files(source))
    entries: Iterable[Entry] = read_bank(source, sections=sections)
    if ids:
        entries = _chosen(entries, ids, source)
    entries = started(entries)
    with write_text(target) as stream:
        if to == "html":
            write_viewer(entries, stream, title=str(plain_name(source_name(source))))
        else:
            _WRITERS[to](entries, stream, width=width)


def _chosen(entries: Iterable[Entry], ids: Sequence[str], source: Source) -> list[Entry]:
    wanted = set(ids)
    chosen = [entry for entry in entries if entry.id in wanted]
    if missing := sorted(wanted - {entry.id for entry in chosen}):
        names = " or ".join(f"'{name}'" for name in missing)
        raise InputError(f"no sentence has the id {names}", source_name(source))
    return chosen
