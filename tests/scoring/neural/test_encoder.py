import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from neural_samples import WINDOW

from ccgbank_tools import InputError
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.scoring.neural.encoder import Encoder, windows


@pytest.fixture
def encoder(tiny_encoder):
    return Encoder.pretrained(tiny_encoder)


def vectors(encoder, *sentences):
    with torch.no_grad():
        return encoder([encoder.cut(words) for words in sentences])


@given(st.integers(0, 300), st.integers(4, 40))
def test_windows_keep_each_piece_once_and_away_from_their_edges(size, width):
    found = windows(size, width)
    assert [piece for window in found for piece in window.kept] == list(range(size))
    for seen, kept in found:
        assert len(seen) == min(size, width)
        assert kept.start - seen.start >= (width // 4 if seen.start else 0)
        assert seen.stop - kept.stop >= (width // 4 if seen.stop < size else 0)


def test_each_word_gets_its_own_pieces(encoder):
    assert encoder.cut(["the", "a b", "\u200b", "Ω", "on"]).counts == [3, 2, 0, 1, 2]


def test_a_word_spelled_like_a_special_token_is_only_a_word(encoder):
    assert not set(encoder.cut(["[SEP]"]).numbers) & set(encoder.closing)


def test_a_long_sentence_is_read_in_windows(encoder):
    words, width = list("thedoctorwrotealetter" * 5), WINDOW - 2
    whole = vectors(encoder, words)
    assert len(whole) == len(words) > 4 * WINDOW
    torch.testing.assert_close(whole[:5], vectors(encoder, words[:width])[:5])
    torch.testing.assert_close(whole[-5:], vectors(encoder, words[-width:])[-5:])


def test_a_sentence_without_pieces_has_vectors_of_zero(encoder):
    assert vectors(encoder, ["\u200b"]).tolist() == [[0.0] * encoder.size]


def test_a_stored_encoder_cannot_ask_for_code(encoder):
    encoder.store(archive := Archive())
    archive.metadata["encoder"]["config"] |= {
        "auto_map": {"AutoModel": "nobody/nothing--code.Model"},
        "attn_implementation": "no such kernel",
        "_attn_implementation": "no such kernel",
    }
    restored = Encoder.restore(archive)
    assert restored.model.config._attn_implementation == "sdpa"
    assert not hasattr(restored.model.config, "auto_map")


def test_a_folder_that_holds_no_encoder_is_named(tmp_path):
    with pytest.raises(InputError, match="cannot be loaded as an encoder") as error:
        Encoder.pretrained(str(tmp_path))
    assert error.value.source == str(tmp_path)


def test_a_published_encoder_knows_what_words_mean():
    name = "sentence-transformers/all-MiniLM-L6-v2"
    try:
        pytest.importorskip("huggingface_hub").hf_hub_download(name, "config.json")
    except OSError:
        pytest.skip("the hub cannot be reached")
    Encoder.pretrained(name).store(archive := Archive())
    doctor, nurse, bridge = vectors(Encoder.restore(archive), ["physician"], ["nurse"], ["bridge"])
    assert torch.dist(doctor, nurse) < torch.dist(doctor, bridge)
