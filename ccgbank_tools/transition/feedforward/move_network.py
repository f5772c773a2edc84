"""A trained feed-forward scorer of moves: its inputs, its weights, and how a model stores them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.grammar.rule_table import pair_table
from ccgbank_tools.learn.templates import Vocabulary
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records
from ccgbank_tools.scoring.featuriser import ATTRIBUTES
from ccgbank_tools.transition.features import POSITIONS
from ccgbank_tools.transition.feedforward.backpropagation import Layers
from ccgbank_tools.transition.feedforward.network import INPUT, Network, Outputs, output_rows

UNKNOWN = NONE - 1
"""The value that stands for all those that a vocabulary lacks. `NONE` is the paper's NULL."""
_PRECOMPUTED = 500  # the commonest values of each input, whose hidden products are kept


def vocabulary_of(name: str) -> str:
    """The name of an input's vocabulary. Inputs with the same vocabulary share embeddings."""
    slot, _, attribute = name.partition(".")
    if attribute or "_" in slot or slot.islower():
        return attribute or slot
    return "supertag" if slot.endswith("t") else "category"


def input_table(names: Sequence[str]) -> Records:
    """A row of `INPUT` for each named input. Vocabularies are numbered in order of first use."""
    require(len(set(names)) == len(names) and " " not in "".join(names), "an input is malformed")
    atoms = Vocabulary(POSITIONS, ATTRIBUTES).compile(names).atoms[1:]
    numbers: dict[str, int] = {}
    inputs = np.zeros(len(names), INPUT)
    inputs["slot"], inputs["attribute"] = atoms["position"], atoms["attribute"]
    inputs["vocabulary"] = [numbers.setdefault(vocabulary_of(n), len(numbers)) for n in names]
    return inputs


def rows_of(grammar: ParserGrammar) -> Outputs:
    """The output rows that a grammar needs."""
    return output_rows(grammar.tables, grammar.rules.rows["right"] == NONE)


@dataclass(frozen=True, eq=False, repr=False)
class MoveNetwork:
    """A feed-forward network, and perhaps a perceptron over its hidden layer."""

    of_state: Sequence[str]
    """The names of the inputs that describe a state."""
    of_target: Sequence[str]
    """The names of those that describe the phrase that a move adjoins to."""
    vocabularies: Ints
    """The vocabulary of each embedding, in rising order."""
    values: Ints
    """The value that each embedding stands for. A vocabulary has `UNKNOWN` and then its values,
    commonest first."""
    layers: Layers
    perceptron: Floats

    @one_blas_thread()
    def scorer(self, grammar: ParserGrammar) -> Network:
        """The network as kernels take it, with its commonest values' products precomputed."""
        embeddings, hidden, bias, outputs = self.layers
        inputs = input_table([*self.of_state, *self.of_target])
        first, last = (np.searchsorted(self.vocabularies, inputs["vocabulary"] + n) for n in (0, 1))
        inputs["unknown"], inputs["products"] = first, np.minimum(last - first, _PRECOMPUTED)
        inputs["first_product"] = np.cumsum(inputs["products"]) - inputs["products"]
        parts = zip(first, inputs["products"], np.split(hidden, len(inputs)), strict=True)
        products = np.concatenate([embeddings[a : a + count] @ own for a, count, own in parts])
        return Network(
            inputs,
            len(self.of_state),
            pair_table(self.vocabularies, self.values),
            embeddings,
            hidden,
            bias[0],
            products,
            outputs,
            rows_of(grammar),
            self.perceptron,
            0.0,
        )

    def store(self, archive: Archive) -> None:
        """Put the network in an archive."""
        archive.metadata["network"] = {
            "of_state": self.of_state,
            "of_target": self.of_target,
            "embedding": self.layers.embeddings.shape[1],
        }
        archive.arrays["network/vocabularies"] = self.vocabularies
        archive.arrays["network/values"] = self.values
        for name, weights in {**self.layers._asdict(), "perceptron": self.perceptron}.items():
            archive.arrays[f"network/{name}"] = weights.ravel()
            archive.dense.add(f"network/{name}")

    @classmethod
    def restore(cls, archive: Archive, grammar: ParserGrammar) -> MoveNetwork:
        """Take a network from an archive."""
        metadata = archive.metadata["network"]
        inputs = input_table([*metadata["of_state"], *metadata["of_target"]])
        vocabularies = archive.array("network/vocabularies", np.int32)
        values = archive.array("network/values", np.int32)
        flat = {name: archive.array(f"network/{name}", np.float32) for name in Layers._fields}
        perceptron = archive.array("network/perceptron", np.float32)
        size, units, rows = metadata["embedding"], len(flat["bias"]), rows_of(grammar).end
        count = inputs["vocabulary"].max() + 1
        sound = (
            min(size, units) > 0
            and len(vocabularies) == len(values)
            and within(np.diff(vocabularies), 0, 2)
            and (vocabularies[0], vocabularies[-1]) == (0, count - 1)
            and all(np.isfinite(weights).all() for weights in (*flat.values(), perceptron))
        )
        require(sound, "the arrays of the network do not agree")
        layers = Layers(
            flat["embeddings"].reshape(len(values), size),
            flat["hidden"].reshape(len(inputs) * size, units),
            flat["bias"].reshape(1, units),
            flat["outputs"].reshape(rows, units),
        )
        perceptron = perceptron.reshape(rows if len(perceptron) else 0, units)
        return cls(
            metadata["of_state"], metadata["of_target"], vocabularies, values, layers, perceptron
        )
