"""The moves that led to a state, by the names that Ambati (2016) gives them."""

from __future__ import annotations

from typing import NamedTuple

from ccgbank_tools.ccg.category import Category, final_result
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.state import Store, last_child


class Move(NamedTuple):
    """One move, and the category that it leaves on top of the stack."""

    name: str
    """`S` shifts, `U` is unary, `RL` and `RR` reduce with the head on the right and on the left,
    and `LRev` and `RRev` reveal."""
    category: Category
    depth: int = 0
    """For a reveal, how many steps down the right periphery it goes."""

    def __str__(self) -> str:
        return f"{self.name}:{self.category}"


def moves_between(grammar: ParserGrammar, store: Store, earlier: int, state: int) -> list[Move]:
    """The moves that lead from the state `earlier` to a later state."""
    moves = []
    while state != earlier:
        if store.states[state]["kind"] != Kind.FINISH:
            moves.append(_last_move(grammar, store, state))
        state = int(store.states[state]["previous"])
    return moves[::-1]


def _last_move(grammar: ParserGrammar, store: Store, number: int) -> Move:
    """The move that made a state. An `ADJOIN` below the top of its host counts as a reveal."""
    state, phrases = store.states[number], store.phrases
    category = grammar.categories[phrases[state["phrase"]]["category"]]
    if state["kind"] in (Kind.SHIFT, Kind.UNARY):
        return Move("S" if state["kind"] == Kind.SHIFT else "U", category)
    rule = grammar.rules[state["subject"]]
    if state["kind"] == Kind.REDUCE:
        right = phrases[store.states[state["previous"]]["phrase"]]
        return Move("RL" if phrases[state["phrase"]]["head"] >= right["start"] else "RR", category)
    host = target = store.states[store.states[state["previous"]]["below"]]["phrase"]
    wanted, depth = (state["start"], grammar.number(rule.result)), 0
    while (phrases[target]["start"], phrases[target]["category"]) != wanted:
        target, depth = last_child(store, target), depth + 1
    if depth == 0:
        return Move("RR", category)
    own_verb = phrases[target]["head"] == phrases[host]["head"]
    is_left = own_verb and final_result(rule.result).name == "S"
    return Move("LRev" if is_left else "RRev", category, depth)
