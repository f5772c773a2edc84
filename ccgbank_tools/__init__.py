"""From a dependency treebank to a CCGbank, a fast incremental parser and its scores.

The names here are the public API, which `docs/api.md` describes. Each is imported on first use,
so that a command starts without loading what it does not need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ccgbank_tools.families import FAMILIES as _FAMILIES

if TYPE_CHECKING:
    from ccgbank_tools.ccg.notation import read_category as read_category
    from ccgbank_tools.complexity.ranker import Ranker as Ranker
    from ccgbank_tools.complexity.ranker import train_ranker as train_ranker
    from ccgbank_tools.complexity.ranker import write_features as write_features
    from ccgbank_tools.convert.bank import write_draft as write_draft
    from ccgbank_tools.errors import InputError as InputError
    from ccgbank_tools.evaluate.simplification import simplify_file as simplify_file
    from ccgbank_tools.formats.banks import read_bank as read_bank
    from ccgbank_tools.formats.io.read_options import reading as reading
    from ccgbank_tools.formats.records import graph_of as graph_of
    from ccgbank_tools.glossed.pcfg import PhraseGrammar as PhraseGrammar
    from ccgbank_tools.induce.seeds import Seeds as Seeds
    from ccgbank_tools.induce.settings import InductionSettings as InductionSettings
    from ccgbank_tools.jobs.convert import convert_files as convert_files
    from ccgbank_tools.jobs.derive import derive_file as derive_file
    from ccgbank_tools.jobs.evaluate import evaluate_files as evaluate_files
    from ccgbank_tools.jobs.induce import cluster_words as cluster_words
    from ccgbank_tools.jobs.induce import induce_grammar as induce_grammar
    from ccgbank_tools.jobs.info import model_info as model_info
    from ccgbank_tools.jobs.parse import parse as parse
    from ccgbank_tools.jobs.parse import parse_file as parse_file
    from ccgbank_tools.jobs.prototypes import evaluate_prototypes as evaluate_prototypes
    from ccgbank_tools.jobs.prototypes import extract_prototypes as extract_prototypes
    from ccgbank_tools.jobs.prototypes import parse_phrases as parse_phrases
    from ccgbank_tools.jobs.prototypes import train_prototypes as train_prototypes
    from ccgbank_tools.jobs.run import run as run
    from ccgbank_tools.jobs.tag import tag_file as tag_file
    from ccgbank_tools.jobs.train import train as train
    from ccgbank_tools.jobs.word_by_word import parse_word_by_word as parse_word_by_word
    from ccgbank_tools.parser.incremental import Analysis as Analysis
    from ccgbank_tools.parser.incremental import IncrementalParser as IncrementalParser
    from ccgbank_tools.parser.model import Model as Model
    from ccgbank_tools.parser.parses import Parse as Parse
    from ccgbank_tools.parser.settings import Settings as Settings
    from ccgbank_tools.semantics.grounding.grounder import Grounding as Grounding
    from ccgbank_tools.semantics.grounding.grounder import train_grounding as train_grounding
    from ccgbank_tools.semantics.logic import logical_form as logical_form
    from ccgbank_tools.view.outputs import export as export
    from ccgbank_tools.view.pictures import show as show

_HOMES = {
    "Analysis": "parser.incremental",
    "Grounding": "semantics.grounding.grounder",
    "IncrementalParser": "parser.incremental",
    "InductionSettings": "induce.settings",
    "InputError": "errors",
    "Model": "parser.model",
    "Parse": "parser.parses",
    "PhraseGrammar": "glossed.pcfg",
    "Ranker": "complexity.ranker",
    "Seeds": "induce.seeds",
    "Settings": "parser.settings",
    "cluster_words": "jobs.induce",
    "convert_files": "jobs.convert",
    "derive_file": "jobs.derive",
    "evaluate_files": "jobs.evaluate",
    "evaluate_prototypes": "jobs.prototypes",
    "export": "view.outputs",
    "extract_prototypes": "jobs.prototypes",
    "graph_of": "formats.records",
    "induce_grammar": "jobs.induce",
    "logical_form": "semantics.logic",
    "model_info": "jobs.info",
    "parse": "jobs.parse",
    "parse_file": "jobs.parse",
    "parse_phrases": "jobs.prototypes",
    "parse_word_by_word": "jobs.word_by_word",
    "read_bank": "formats.banks",
    "read_category": "ccg.notation",
    "reading": "formats.io.read_options",
    "run": "jobs.run",
    "show": "view.pictures",
    "simplify_file": "evaluate.simplification",
    "tag_file": "jobs.tag",
    "train": "jobs.train",
    "train_grounding": "semantics.grounding.grounder",
    "train_prototypes": "jobs.prototypes",
    "train_ranker": "complexity.ranker",
    "write_draft": "convert.bank",
    "write_features": "complexity.ranker",
}
__all__ = list(_HOMES)


def _supervised() -> "type[Model]":
    from ccgbank_tools.parser.supervised import SupervisedModel

    return SupervisedModel


def _induced() -> "type[Model]":
    from ccgbank_tools.induce.model import InducedModel

    return InducedModel


_FAMILIES.update(supervised=_supervised, induced=_induced)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("ccgbank-tools")
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
