"""A pretrained transformer that gives each word of a sentence a vector.

The transformer's own tokeniser cuts words into subword pieces, and a word's vector is the mean of
its pieces' vectors. A sentence that is too long for the model is read in overlapping windows.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
import torch
import transformers
from tokenizers import Tokenizer
from torch import Tensor, nn

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.runtime.jit import Floats
from ccgbank_tools.scoring.neural import weights
from ccgbank_tools.scoring.neural.feature_ids import groups_of, table

_LONGEST_WINDOW, _SHORTEST_WINDOW = 512, 8
_PIECES_A_CALL = 1024
_LETTERS_A_WORD = 64
# Settings through which a model's file could ask for code from elsewhere.
_UNSAFE = ("auto_map", "custom_pipelines", "quantization_config", "implementation")


class Pieces(NamedTuple):
    """A sentence as the subword pieces of the encoder's tokeniser."""

    numbers: list[int]
    counts: list[int]
    """How many pieces belong to each word."""


class Window(NamedTuple):
    """A stretch of pieces, and the part of it for which no other window has more context."""

    seen: range
    kept: range


def windows(size: int, capacity: int) -> list[Window]:
    """Overlapping windows of at most `capacity` pieces, which keep each of `size` pieces once.

    >>> [(w.seen, w.kept) for w in windows(11, capacity=8)]
    [(range(0, 8), range(0, 5)), (range(3, 11), range(5, 11))]
    """
    starts = [*range(0, size - capacity, capacity // 2), max(size - capacity, 0)]
    cuts = [0, *((a + b + capacity) // 2 for a, b in pairwise(starts)), size]
    return [
        Window(range(start, min(start + capacity, size)), range(cuts[place], cuts[place + 1]))
        for place, start in enumerate(starts)
    ]


class Encoder(nn.Module):
    """The lower two thirds of a transformer's layers, where it knows most about syntax."""

    def __init__(self, model: Any, tokeniser: Tokenizer, window: int) -> None:
        super().__init__()
        self.model, self.tokeniser, self.window = model, tokeniser, window
        self.size: int = model.config.hidden_size
        tokeniser.no_padding()
        tokeniser.no_truncation()
        tokeniser.encode_special_tokens = True  # a word spelled `</s>` is only a word
        example = tokeniser.encode("a")
        own = [place for place, word in enumerate(example.sequence_ids) if word is not None]
        self.opening, self.closing = example.ids[: own[0]], example.ids[own[-1] + 1 :]
        self.capacity = window - len(self.opening) - len(self.closing)
        known = max(*tokeniser.get_vocab().values(), *example.ids)
        require(known < model.get_input_embeddings().num_embeddings, "pieces lack embeddings")
        require(_SHORTEST_WINDOW <= window <= _longest(model.config), "a wrong window")

    @classmethod
    def pretrained(cls, name: str) -> Encoder:
        """A model from the Hugging Face hub or from a folder. No code of its own is run."""
        try:
            with _quiet():
                config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
                require(not config.is_encoder_decoder, "it has a decoder as well")
                tokeniser = transformers.AutoTokenizer.from_pretrained(
                    name, trust_remote_code=False
                )
                require(len(tokeniser) > len(tokeniser.all_special_ids), "it has no tokeniser")
                config.num_hidden_layers -= config.num_hidden_layers // 3
                if getattr(config, "layer_types", None):
                    config.layer_types = config.layer_types[: config.num_hidden_layers]
                model = transformers.AutoModel.from_pretrained(
                    name, config=config, dtype=torch.float32, trust_remote_code=False
                )
            window = min(tokeniser.model_max_length, _longest(config))
            return cls(model, Tokenizer.from_str(tokeniser.backend_tokenizer.to_str()), window)
        except (OSError, ValueError, AttributeError, ImportError) as error:
            cause = str(error).strip().partition("\n")[0]
            raise InputError(f"it cannot be loaded as an encoder ({cause})", name) from None

    def freeze_lowest(self) -> None:
        """Leave the embeddings and the lowest quarter of the layers out of training."""
        depth = self.model.config.num_hidden_layers
        lists = (each for each in self.model.modules() if isinstance(each, nn.ModuleList))
        if layers := next((each for each in lists if len(each) == depth), None):
            self.model.requires_grad_(False)
            layers[depth // 4 :].requires_grad_(True)
        else:  # its layers share their weights
            self.model.get_input_embeddings().requires_grad_(False)

    def cut(self, forms: Sequence[str]) -> Pieces:
        """Cut some words into subword pieces."""
        forms = [form[:_LETTERS_A_WORD] for form in forms]
        found = self.tokeniser.encode(" ".join(forms), add_special_tokens=False)
        ends = np.cumsum([len(form) + 1 for form in forms]) - 1
        # A space goes with the word after it.
        words = np.searchsorted(ends[:-1], [start for start, _ in found.offsets], side="right")
        return Pieces(found.ids, np.bincount(words, minlength=len(forms)).tolist())

    def forward(self, sentences: Sequence[Pieces]) -> Tensor:
        """A row for each word: the mean of its pieces, or zero if it has none."""
        rows, kept = [], []
        for numbers, _ in sentences:
            for seen, own in windows(len(numbers), self.capacity):
                rows.append([*self.opening, *numbers[seen.start : seen.stop], *self.closing] or [0])
                first = len(self.opening) + own.start - seen.start
                kept.append(slice(first, first + len(own)))
        vectors: dict[int, Tensor] = {}
        device = self.model.device
        for group in groups_of(list(map(len, rows)), _PIECES_A_CALL):
            given = torch.tensor(table([rows[place] for place in group]), device=device)
            mask = torch.tensor(table([[1] * len(rows[place]) for place in group]), device=device)
            states = self.model(input_ids=given, attention_mask=mask).last_hidden_state
            vectors |= {place: row[kept[place]] for place, row in zip(group, states, strict=True)}
        pieces = torch.cat([vectors[place] for place in range(len(rows))])
        bounds = [0, *accumulate(count for each in sentences for count in each.counts)]
        every, starts = torch.arange(len(pieces)), torch.tensor(bounds[:-1])
        return nn.functional.embedding_bag(every.to(device), pieces, starts.to(device), mode="mean")

    @torch.inference_mode()
    def vectors(self, sentences: Sequence[Sequence[str]]) -> Floats:
        """A row for each word of some sentences."""
        found: Floats = self(list(map(self.cut, sentences))).cpu().numpy()
        return found

    def store(self, archive: Archive) -> None:
        """Put in an archive all that is needed to run the encoder offline."""
        config = json.loads(self.model.config.to_json_string(use_diff=False))
        archive.metadata["encoder"] = {"config": _harmless(config), "window": self.window}
        archive.arrays["pieces"] = np.frombuffer(self.tokeniser.to_str().encode(), np.uint8)
        weights.put(weights.halved(self.model), archive, "encoder")

    @classmethod
    def restore(cls, archive: Archive) -> Encoder:
        """Take an encoder from a model's archive."""
        metadata = archive.metadata["encoder"]
        try:
            tokeniser = Tokenizer.from_buffer(archive.array("pieces", np.uint8).tobytes())
            with _quiet():
                config = transformers.AutoConfig.for_model(**_harmless(metadata["config"]))
                model, report = transformers.MODEL_MAPPING[type(config)].from_pretrained(
                    None,
                    config=config,
                    state_dict=weights.take(archive, "encoder"),
                    dtype=torch.float32,
                    output_loading_info=True,
                )
        except Exception as error:  # both libraries raise errors of many kinds
            raise ValueError(str(error).strip().partition("\n")[0]) from None
        require(not any(report.values()), "weights do not fit")
        weights.check_finite(model)
        return cls(model, tokeniser, metadata["window"]).to(weights.best_device()).eval()


def _longest(config: Any) -> int:
    """The longest window that a model takes. RoBERTa's family spends two positions on padding."""
    return min(getattr(config, "max_position_embeddings", 1 << 30) - 2, _LONGEST_WINDOW)


def _harmless(config: dict[str, Any]) -> dict[str, Any]:
    """A model's configuration without private settings and those that could load code."""
    return {
        key: _harmless(value) if isinstance(value, dict) else value
        for key, value in config.items()
        if not key.startswith("_") and not key.endswith(_UNSAFE)
    }


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence `transformers`, which would list every weight of the layers that are left out."""
    log: Any = transformers.logging
    level, bars = log.get_verbosity(), log.is_progress_bar_enabled()
    log.set_verbosity_error()
    log.disable_progress_bar()
    try:
        yield
    finally:
        log.set_verbosity(level)
        if bars:
            log.enable_progress_bar()
