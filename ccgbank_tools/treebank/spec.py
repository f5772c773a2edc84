"""Specs: what the labels, tags and features of an annotation scheme mean to the converter."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from enum import StrEnum, auto
from functools import cache
from importlib.resources import files
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any, Literal, NamedTuple

import msgspec

from ccgbank_tools.ccg.logical_class import LogicalClass
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError

FORMAT = 2
BUILT_IN = ("ud2", "ud1", "paninian", "danish", "sud", "prague", "stanford")
CONDITION = re.compile(r"(?P<key>[^\s=]+?)(?P<negated>!?)=(?P<value>\S+)")
_TEST = re.compile(r"[^\s=]+=\S+(?: [^\s=]+=\S+)*")
_END = rf"\S+(?: {_TEST.pattern})?"  # a test that may start with a bare tag
PATTERN = re.compile(rf"(?P<label>\S+)(?: on (?P<on>{_END}))?(?: under (?P<under>{_END}))?")


class Role(StrEnum):
    """What a dependent is to its head."""

    SUBJECT = auto()
    OBJECT = auto()
    OBLIQUE = auto()
    OPEN_COMPLEMENT = auto()
    BARE_NOUN = auto()
    DETERMINER = auto()
    POSSESSOR = auto()
    ADPOSITION = auto()
    AUXILIARY = auto()
    COPULA = auto()
    COMPLEMENTISER = auto()
    INFINITIVE_MARKER = auto()
    NEGATION = auto()
    ATTRIBUTE = auto()
    MODIFIER = auto()
    RELATIVE_CLAUSE = auto()
    ADJUNCT = auto()
    SENTENCE_ADJUNCT = auto()
    CONJUNCT = auto()
    COORDINATOR = auto()
    REMNANT = auto()
    PUNCTUATION = auto()
    ARGUMENT = auto()
    """An object, an oblique or a complement clause, as its phrase shows."""
    DEPENDENT = auto()
    """Any kind of modifier, as its phrase and its head show."""


class WordClass(StrEnum):
    """What a part-of-speech tag says about a word."""

    NOUN = auto()
    NAME = auto()
    PRONOUN = auto()
    VERB = auto()
    ADJECTIVE = auto()
    ADVERB = auto()
    DETERMINER = auto()
    ADPOSITION = auto()
    SUBORDINATOR = auto()
    CONJUNCTION = auto()
    PUNCTUATION = auto()
    OTHER = auto()


class Coordination(msgspec.Struct, frozen=True):
    """Which word heads a coordination."""

    head: Literal["first", "conjunction", "chain"] = "first"


class Words(msgspec.Struct, frozen=True):
    """Tests that pick out kinds of word."""

    relative: tuple[str, ...] = ()
    interrogative: tuple[str, ...] = ()
    imperative: tuple[str, ...] = ()
    auxiliary: tuple[str, ...] = ()
    passive: tuple[str, ...] = ()
    agent: tuple[str, ...] = ()
    declined: tuple[str, ...] = ()
    shows_subject: tuple[str, ...] = ()
    existential: tuple[str, ...] = ()
    question_marker: tuple[str, ...] = ()
    subject_control: tuple[str, ...] = ()
    object_control: tuple[str, ...] = ()
    no_control: tuple[str, ...] = ()
    intransitive: tuple[str, ...] = ()
    transitive: tuple[str, ...] = ()
    ditransitive: tuple[str, ...] = ()
    tough: tuple[str, ...] = ()
    gapless_noun: tuple[str, ...] = ()
    prepositional_verb: tuple[str, ...] = ()


class GrammarChoices(msgspec.Struct, frozen=True):
    """The spec's `[grammar]` table: options for the grammar that conversion produces."""

    objects: Literal["auto", "before", "after"] = "auto"
    subjects: Literal["auto", "before", "after"] = "auto"
    lexical_modifiers: Literal["auto", "few", "some", "most", "all"] = "auto"
    bare_nouns: bool = True
    finite_feature: str = "dcl"
    case_feature: str = ""
    chunk_feature: str = ""
    lookahead_features: tuple[str, ...] = ()


class Spec(msgspec.Struct, frozen=True):
    """An annotation scheme, with whatever it extends merged in."""

    format: int = FORMAT
    name: str = ""
    tags: dict[str, tuple[str, ...]] = {}
    roles: dict[str, tuple[str, ...]] = {}
    functions: dict[str, tuple[str, ...]] = {}
    function_heads: dict[str, tuple[str, ...]] = {}
    coordination: Coordination = Coordination()
    words: Words = Words()
    clause_features: dict[str, tuple[str, ...]] = {}
    categories: dict[str, tuple[str, ...]] = {}
    grammar: GrammarChoices = GrammarChoices()
    logic: dict[str, tuple[str, ...]] = {}


class Entry(NamedTuple):
    """One item of a list in a user's spec, and where it stands."""

    table: str
    key: str
    text: str
    source: str
    line: int | None


_KEYS: dict[str, Collection[str]] = {
    "": (*Spec.__struct_fields__, "extends", "replaces"),
    "tags": ("columns", *WordClass),
    "roles": tuple(Role),
    "functions": tuple(Function),
    "function_heads": ("adposition", "complementiser", "infinitive_marker", "auxiliary", "copula"),
    "coordination": Coordination.__struct_fields__,
    "words": Words.__struct_fields__,
    "grammar": GrammarChoices.__struct_fields__,
    "logic": tuple(LogicalClass),
}
_LISTS = ("tags", "roles", "functions", "function_heads", "categories")
"""The tables in which an entry stands under one key only."""
_CHOICES = {
    ("", "replaces"): (*_LISTS, "clause_features"),
    ("coordination", "head"): ("first", "conjunction", "chain"),
    ("grammar", "objects"): ("auto", "before", "after"),
    ("grammar", "subjects"): ("auto", "before", "after"),
    ("grammar", "lexical_modifiers"): ("auto", "few", "some", "most", "all"),
    ("tags", "columns"): ("upos", "xpos"),
}
# How alike two names must be, by `difflib`'s ratio, for one to be taken for a slip for the other.
_NEAR_KEY, _NEAR_LABEL, _NEAR_SUBTYPE = 0.5, 0.75, 0.88
_SOUGHT_CHARACTERS = 200  # of a faulty entry, by which its line is found


def _utf8(file: Path) -> str:
    return file.read_text("utf-8")


def load_spec(
    name: str | PathLike[str], labels: Collection[str] = (), read: Callable[[Path], str] = _utf8
) -> Spec:
    """A built-in spec by name, or one from a TOML file, whose text `read` gives.

    Given a treebank's `labels`, a label in the file that looks like a slip for one is an error.
    """
    return _Loader(read, []).load(name, labels)


def spec_entries(name: str | PathLike[str], read: Callable[[Path], str] = _utf8) -> list[Entry]:
    """The entries of a user's spec, and then of the files that it extends. A built-in has none."""
    files: list[_SpecFile] = []
    _Loader(read, files).load(name)
    return [entry for file in files for entry in file.entries()]


def parse_spec(text: str, source: str = "<spec>") -> Spec:
    """The spec that a TOML text describes."""
    return _SpecFile(text, source).resolve(_Loader(_utf8, []), ())


class _Loader(NamedTuple):
    """Finds a spec by the name that a user, or a spec that extends it, gives."""

    read: Callable[[Path], str]
    opened: list[_SpecFile]
    folder: Path = Path()
    extending: tuple[Path, ...] = ()

    def load(self, name: str | PathLike[str], labels: Collection[str] = ()) -> Spec:
        if isinstance(name, str) and name in BUILT_IN:
            return _built_in(name)
        path = self.folder / name
        if not os.path.isfile(path):  # noqa: PTH113 (any length of name)
            known = f"the built-in specs are {', '.join(BUILT_IN)}"
            raise InputError(f"no spec '{name}'{_suggestion(str(name), BUILT_IN)} ({known})")
        if path.resolve() in self.extending:
            raise InputError("the spec extends itself", path)
        next_loader = self._replace(folder=path.parent, extending=(*self.extending, path.resolve()))
        self.opened.append(file := _SpecFile(self.read(path), str(path)))
        return file.resolve(next_loader, labels)


@cache
def _built_in(name: str) -> Spec:
    text = files("ccgbank_tools.data_specs").joinpath(f"{name}.toml").read_text("utf-8")
    return parse_spec(text, name)


def _suggestion(word: str, known: Iterable[str], cutoff: float = _NEAR_KEY) -> str:
    nearest = get_close_matches(word, sorted(known), 1, cutoff)
    return f"; did you mean '{nearest[0]}'?" if nearest else ""


def _labels(roles: Mapping[str, Iterable[str]]) -> set[str]:
    return {pattern.split()[0] for patterns in roles.values() for pattern in patterns}


class _SpecFile:
    """One TOML text, checked so that each error can name its line."""

    def __init__(self, text: str, source: str) -> None:
        self.lines, self.source = text.split("\n"), source
        try:
            self.table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            line = re.search(r"line (\d+)", str(error))
            raise InputError(f"not TOML: {error}", source, int(line[1]) if line else None) from None

    def line_of(self, word: str, start: int | None = None, quoted: bool = False) -> int | None:
        """The first line, from `start` on, that has a word outside a comment."""
        sought = re.escape(word[:_SOUGHT_CHARACTERS]).replace(r"\\", r"\\+")
        whole = rf"""["']{sought}["']""" if quoted else rf"(?<![\w:]){sought}(?![\w:])"
        mention = re.compile(rf"^[^#]*{whole}")
        lines = islice(enumerate(self.lines, 1), (start or 1) - 1, None)
        return next((number for number, line in lines if mention.search(line)), None)

    def fault(self, word: str, cause: str) -> InputError:
        return InputError(cause, self.source, self.line_of(word))

    def entries(self) -> Iterator[Entry]:
        for table in (*_LISTS, "words", "clause_features"):
            for key, texts in self.table.get(table, {}).items():
                line = self.line_of(key, self.line_of(table))
                for text in texts if (table, key) != ("tags", "columns") else ():
                    line = self.line_of(text, line, quoted=True) or line
                    yield Entry(table, key, text, self.source, line)

    def resolve(self, loader: _Loader, labels: Collection[str]) -> Spec:
        if isinstance(version := self.table.get("format", FORMAT), int) and version > FORMAT:
            raise self.fault("format", f"spec format {version} needs a newer ccgbank-tools")
        self.check_keys()
        parent, replaced = self.table.pop("extends", None), self.table.pop("replaces", [])
        self.table.setdefault("name", Path(self.source).stem)
        try:
            own = msgspec.convert(self.table, Spec)
        except msgspec.ValidationError as error:
            raise self.fault(re.findall(r"\w+", str(error))[-1], str(error)) from None
        self.check_entries(own)
        self.check_labels(own, labels)
        if parent is None:
            return own
        try:
            base = loader.load(str(parent))
        except InputError as error:
            raise error if error.source else self.fault("extends", error.cause) from None
        kept = {  # type: ignore[var-annotated]
            k: {} if k in replaced else v for k, v in msgspec.to_builtins(base).items()
        }
        return msgspec.convert(_extended(kept, self.table), Spec)

    def check_keys(self) -> None:
        for section, known in _KEYS.items():
            table = self.table.get(section, {}) if section else self.table
            for key, value in table.items() if isinstance(table, dict) else ():
                place = f" in [{section}]" if section else ""
                if key not in known:
                    raise self.fault(key, f"unknown key '{key}'{place}{_suggestion(key, known)}")
                choices = _CHOICES.get((section, key), ())
                for choice in value if isinstance(value, list) else [value]:
                    if choices and choice not in choices:
                        options = f"{key} is one of {', '.join(choices)}, not '{choice}'"
                        raise self.fault(key, options + _suggestion(str(choice), choices))

    def check_entries(self, spec: Spec) -> None:
        tables = spec.roles, spec.functions, spec.function_heads
        for pattern in chain(*(patterns for table in tables for patterns in table.values())):
            if not PATTERN.fullmatch(pattern):
                raise self.fault(pattern, f"'{pattern}' is not 'LABEL [on TEST] [under TEST]'")
        for category in spec.categories:
            try:
                read_category(category)
            except InputError as error:
                raise self.fault(category, error.cause) from None
        words = *msgspec.structs.astuple(spec.words), *spec.logic.values()
        for tests in (*spec.clause_features.values(), *spec.categories.values(), *words):
            for test in tests:
                if not _TEST.fullmatch(test):
                    raise self.fault(test, f"'{test}' is not a test such as 'VerbForm=Fin'")
        for feature in (*spec.clause_features, spec.grammar.finite_feature):
            if not feature.isalnum() or feature == "conj":
                raise self.fault(feature, f"'{feature}' cannot be a feature of S")

    def check_labels(self, spec: Spec, present: Collection[str]) -> None:
        """Refuse a label that the treebank lacks, if it looks like a slip for an unlisted one."""
        if not present:
            return
        named = _labels(spec.roles)
        standard = {label for name in BUILT_IN for label in _labels(_built_in(name).roles)}
        bases = {label.split(":")[0] for label in present}
        for label in sorted(named - standard - bases - set(present)):
            subtype = ":" in label and label.split(":")[0] in standard | bases
            cutoff = _NEAR_SUBTYPE if subtype else _NEAR_LABEL
            hint = _suggestion(label, set(present) - named, cutoff)
            if hint and not set(label) & set("*?"):
                raise self.fault(label, f"the treebank has no label '{label}'{hint}")


def _extended(base: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A base spec's table with the changes of a spec that extends it.

    A value replaces the base's, and a list adds to the base's. A tag or a pattern that is listed
    anew is removed from wherever the base had it.
    """
    for section, table in changes.items():
        if not isinstance(table, dict):
            base[section] = table
            continue
        old = base[section]
        if section in _LISTS:
            moved = {entry for entries in table.values() for entry in entries}
            old.update(
                {key: [e for e in entries if e not in moved] for key, entries in old.items()}
            )
        for key, value in table.items():
            adds = isinstance(value, list) and key != "columns"
            old[key] = [*old.get(key, ()), *value] if adds else value
    return base
