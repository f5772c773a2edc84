"""The guide to a new language shows what its commands print."""

import re
import shutil
from pathlib import Path

from manual_examples import ROOT, Shell, blocks


def test_the_draft_is_poor_and_the_changes_mend_it(ccgbank, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/guides", tmp_path / "docs/guides")
    monkeypatch.chdir(tmp_path)
    printed = []

    def recorded(*arguments):
        outcome = ccgbank(*arguments)
        printed.append(outcome.out + outcome.err)
        return outcome

    def plain(text):
        return re.sub(r"[ \d]+", " ", text)  # counts and lines shift as the converter improves

    for language, text in blocks(ROOT / "docs/guides/new-language.md"):
        if language == "sh" and not text.startswith("ccgbank run"):
            printed.clear()
            Shell(recorded, None).run(text)
        elif language == "text" and text.startswith(("warning", "converted")):
            assert plain(text) in plain("".join(printed))
    entry = "gave\tVBD\t((S[dcl]\\NP)/PP)/NP\t1"
    assert entry in Path("second/lexicon.tsv").read_text("utf-8")
    assert entry not in Path("first/lexicon.tsv").read_text("utf-8")
