import pytest
from parsing_samples import TEST, TRAIN, converted, model

from ccgbank_tools import InputError, tag_file
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.sentence import FEATS, LEMMA, MISC, XPOS


def tagged(source, folder, **options):
    tag_file(model(), source, folder / "tagged.conllu", **options)
    return list(read_conll(folder / "tagged.conllu"))


def share_right(source, sentences):
    gold = [str(c) for each in converted(read_conll(source)) for c in each.categories()]
    found = [value.split("|") for sentence in sentences for value in sentence.columns[XPOS]]
    return sum(a in b for a, b in zip(gold, found, strict=True)) / len(gold)


@pytest.mark.parametrize(
    ("column", "place"), [("misc", MISC), ("feats", FEATS), ("xpos", XPOS), ("lemma", LEMMA)]
)
def test_only_the_chosen_column_changes(column, place, tmp_path):
    for old, new in zip(read_conll(TEST), tagged(TEST, tmp_path, column=column), strict=True):
        assert str(new.with_columns({place: old.columns[place]})) == str(old)
        for before, after in zip(old.columns[place], new.columns[place], strict=True):
            added = set(after.split("|")) - set(before.split("|"))
            if column in ("misc", "feats"):
                assert [part[:4] for part in added] == ["CCG="]
                assert set(before.split("|")) - {"_"} < set(after.split("|"))


def test_a_word_keeps_its_tags_beside_one_that_has_none(tmp_path):
    rows = "1\tKim\tmine\tX\tmine\tMy=Own\t_\t_\t_\t_\n2\tleft" + "\t_" * 8 + "\n\n"
    (tmp_path / "a").write_text(rows)
    tag_file(model(tags="predicted"), tmp_path / "a", tmp_path / "b")
    (sentence,) = read_conll(tmp_path / "b", trees=False)
    own, guessed = zip(*sentence.columns[LEMMA : FEATS + 1], strict=True)
    assert own == ("mine", "X", "mine", "My=Own") and guessed[1] != "_"


def test_more_supertags_find_more_gold_ones(tmp_path):
    one, three = (
        share_right(TRAIN, tagged(TRAIN, tmp_path, column="xpos", nbest=n, jackknife=True))
        for n in (1, 3)
    )
    assert 0.8 < one < three


def test_tagging_again_replaces_the_earlier_categories(tmp_path):
    once = tagged(TEST, tmp_path)
    tag_file(model(), TEST, tmp_path / "three.conllu", nbest=3)
    assert "CCG2=" in (tmp_path / "three.conllu").read_text("utf-8")
    assert list(map(str, tagged(tmp_path / "three.conllu", tmp_path))) == list(map(str, once))


def test_jackknifing_hides_each_sentence_from_its_tagger(tmp_path):
    seen, unseen = (
        share_right(TRAIN, tagged(TRAIN, tmp_path, column="xpos", nbest=50, jackknife=jackknife))
        for jackknife in (False, True)
    )
    assert 0.9 < unseen < seen


def test_the_command_tags_text_and_refuses_bad_input(ccgbank, tmp_path):
    model().save(tmp_path / "model.ccg")
    (tmp_path / "text.txt").write_text("The doctor wrote a letter.\n")
    outcome = ccgbank("tag", tmp_path / "model.ccg", tmp_path / "text.txt")
    assert "\tDET\t" in outcome.out
    assert "CCG=(S[dcl]\\NP)/NP" in outcome.out
    assert ccgbank("tag", tmp_path / "model.ccg", tmp_path / "text.txt", "--jackknife").status == 1
    with pytest.raises(InputError, match="column"):
        tag_file(model(), TEST, column="deprel")
