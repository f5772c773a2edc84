"""Small models for the tests of the neural scorers."""

from functools import cache

from parsing_samples import sample_bank

from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.examples import Example
from ccgbank_tools.treebank.spec import load_spec

WINDOW = 24


@cache
def training_data(sentences=40):
    examples = [Example(each.sentence, each.steps) for each in sample_bank()[:sentences]]
    return TrainingData(examples, load_spec("ud2"), lookahead=True)


def save_tiny_encoder(folder):
    """An untrained BERT of three layers, whose pieces are letters."""
    import torch
    import transformers

    letters = sorted({letter for s in training_data().sentences for letter in "".join(s.forms)})
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *letters, *(f"##{c}" for c in letters)]
    vocabulary = {piece: number for number, piece in enumerate(pieces)}
    transformers.BertTokenizer(vocabulary, do_lower_case=False).save_pretrained(folder)
    config = transformers.BertConfig(
        vocab_size=len(pieces),
        hidden_size=16,
        num_hidden_layers=3,
        num_attention_heads=2,
        intermediate_size=32,
        max_position_embeddings=WINDOW + 2,
    )
    torch.manual_seed(0)
    transformers.BertModel(config).save_pretrained(folder)
    return str(folder)
