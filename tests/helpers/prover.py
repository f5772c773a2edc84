"""Deciding with Z3 what one of our formulas implies about another."""

import z3
from nltk.sem import logic

_THING = z3.DeclareSort("Thing")


def _term(expression):
    return z3.Const(str(expression), _THING)


def _formula(expression):
    match expression:
        case logic.ExistsExpression(variable=variable, term=body):
            return z3.Exists([_term(variable)], _formula(body))
        case logic.AllExpression(variable=variable, term=body):
            return z3.ForAll([_term(variable)], _formula(body))
        case logic.NegatedExpression(term=body):
            return z3.Not(_formula(body))
        case logic.EqualityExpression(first=first, second=second):
            return _term(first) == _term(second)
        case logic.BinaryExpression(first=first, second=second):
            join = {"&": z3.And, "|": z3.Or, "->": z3.Implies}[expression.getOp()]
            return join(_formula(first), _formula(second))
        case logic.ApplicationExpression(pred=name, args=terms):
            signature = [_THING] * len(terms) + [z3.BoolSort()]
            return z3.Function(str(name), *signature)(*map(_term, terms))
    assert str(expression) == "True"
    return z3.BoolVal(True)


def _check(*formulas):
    solver = z3.Solver()
    solver.set(rlimit=2_000_000)
    return solver.check(*formulas)


def verdict(premise, conclusion):
    """`entailment`, `contradiction` or `neutral`; or what is wrong with the question."""
    given, claimed = (_formula(logic.Expression.fromstring(each)) for each in (premise, conclusion))
    outcomes = _check(given, z3.Not(claimed)), _check(given, claimed)
    return {
        "unsat sat": "entailment",
        "sat unsat": "contradiction",
        "sat sat": "neutral",
        "unsat unsat": "inconsistent premise",
    }.get(" ".join(map(str, outcomes)), "undecided")
