"""A spec that a user names must describe the treebank."""

import re

import pytest
from convert_samples import SAMPLE

from ccgbank_tools import InputError, convert_files

TREEBANK = SAMPLE / "sample-ud-dev.conllu"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[roles]\nsubject = ["nsubj"]\n', r'labels of \d+% .* tags of 100% .*extends = "ud2"'),
        ('extends = "danish"\n', r"lacks the labels of .*\bdet\b"),
        ('extends = "paninian"\n', "does not fit"),
    ],
)
def test_a_spec_for_another_scheme_is_refused(tmp_path, text, cause):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=cause):
        convert_files(TREEBANK, tmp_path / "out", spec=tmp_path / "mine.toml")
    assert not (tmp_path / "out").exists()


def test_a_spec_must_know_the_tags_too(tmp_path):
    text = TREEBANK.read_text("utf-8")
    for universal, other in {"NOUN": "nn", "VERB": "vb", "DET": "dt", "PUNCT": "pu"}.items():
        text = re.sub(rf"\t{universal}\t\S+", f"\t{other}\t_", text)
    (tmp_path / "a").write_text(text, "utf-8")
    with pytest.raises(InputError, match=r"it lacks the tags of .*\bnn\b.*ccgbank spec"):
        convert_files(tmp_path / "a", tmp_path / "out", spec="ud2")


def test_a_spec_that_would_lose_the_objects_is_refused(tmp_path):
    (tmp_path / "a").write_text(TREEBANK.read_text("utf-8").replace("\tobj\t", "\tdobj\t"), "utf-8")
    with pytest.raises(InputError, match=r"subjects or objects \(dobj\); the built-in spec ud1"):
        convert_files(tmp_path / "a", tmp_path / "out", spec="ud2")


def test_a_few_unknown_labels_do_not_condemn_a_spec(tmp_path):
    (tmp_path / "a").write_text(TREEBANK.read_text("utf-8").replace("\tamod\t", "\tnew\t"), "utf-8")
    convert_files(tmp_path / "a", tmp_path / "out", spec="ud2")
    assert (tmp_path / "out/a.auto").read_text("utf-8").startswith("ID=")
