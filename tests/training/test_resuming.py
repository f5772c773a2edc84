"""Training that is interrupted goes on from its last epoch."""

import pytest
from parsing_samples import DEV, TEST, TRAIN

from ccgbank_tools.training import checkpoint, trainer
from ccgbank_tools.training.text import models as text_models


@pytest.fixture
def train(ccgbank, tmp_path, monkeypatch):
    """Train on a small file, pressing Ctrl-C after so many epochs."""
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda *_, **__: True)
    end_epoch = checkpoint.TrainingRun.end_epoch

    def run(*options, stop_after=None):
        reached = []

        def end_or_stop(*arguments):
            end_epoch(*arguments)
            reached.append(arguments[2])
            if len(reached) == stop_after:
                raise KeyboardInterrupt

        monkeypatch.setattr(checkpoint.TrainingRun, "end_epoch", end_or_stop)
        model = tmp_path / "model"
        return ccgbank("train", TEST, "--dev", DEV, "-o", model, "--epochs", 3, *options), reached

    return run


@pytest.mark.parametrize(
    ("options", "stop_after", "left"),
    [
        ((), 2, [3]),
        (("--parser", "chart"), 3, []),
        (("--scorer", "structured"), 2, [3, 1, 2]),
        (("--scorer", "structured"), 4, [2]),
    ],
)
def test_it_ends_with_the_same_model(train, tmp_path, options, stop_after, left):
    train(*options)
    unbroken = (tmp_path / "model").read_bytes()
    (tmp_path / "model").write_text("an older file")
    stopped, _ = train(*options, stop_after=stop_after)
    assert stopped.status != 0 and (tmp_path / "model").read_text() == "an older file"
    resumed, epochs = train(*options)
    assert "going on from epoch" in resumed.err and epochs == left
    assert (tmp_path / "model").read_bytes() == unbroken
    assert [file.name for file in tmp_path.iterdir()] == ["model"]


@pytest.mark.parametrize("options", [(), ("--tags", "predicted")])
def test_no_finished_part_is_trained_again(train, tmp_path, monkeypatch, options):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    train(*options)
    unbroken = (tmp_path / "model").read_bytes()
    (tmp_path / "model").unlink()
    with monkeypatch.context() as patch:
        patch.setattr(trainer, "train_linear_scorer", interrupt)
        assert train(*options)[0].status != 0
    monkeypatch.setattr(text_models, "train_tagger", interrupt)
    monkeypatch.setattr(text_models, "train_tokeniser", interrupt)
    stopped, epochs = train(*options, stop_after=1)
    assert "taking the taggers from" in stopped.err and epochs == [1]
    monkeypatch.setattr(trainer, "train_linear_scorer", interrupt)
    assert train(*options)[1] == [2, 3]
    assert (tmp_path / "model").read_bytes() == unbroken


def test_other_settings_start_afresh_and_keep_the_old_checkpoint(train, tmp_path):
    train(stop_after=2)
    outcome, epochs = train("--beam", 2)
    assert "starting afresh" in outcome.err and epochs == [1, 2, 3]
    (tmp_path / "model.checkpoint.1").rename(tmp_path / "model.checkpoint")
    assert train()[1] == [3]


def test_another_file_in_the_checkpoints_place_is_kept(train, tmp_path):
    (tmp_path / "model.checkpoint").write_bytes(TRAIN.read_bytes())
    outcome, _ = train()
    assert outcome.status == 1 and "model.checkpoint" in outcome.err
    assert (tmp_path / "model.checkpoint").read_bytes() == TRAIN.read_bytes()
