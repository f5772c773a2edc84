"""Unification, in Python and compiled."""

import subprocess
import sys

import pytest

from ccgbank_tools.ccg.category import NP, Conjunct
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.markup import BOUNDED, LOCAL, UNBOUNDED
from ccgbank_tools.ccg.unification import Unifier

COORDINATION = Rule(Combinator.COORDINATION, (NP, Conjunct(NP)), NP)


@pytest.fixture
def unifier():
    return Unifier()


def test_filled_variables_stay_apart(unifier):
    first, second = unifier.new(0), unifier.new(1)
    unifier.unify(first, second)
    assert (unifier.words(first), unifier.words(second)) == ([0], [1])


def test_conjuncts_pool_their_words_and_share_what_is_open(unifier):
    kim, lee, sam = map(unifier.new, ["Kim", "Lee", "Sam"])
    [three] = unifier.combine(COORDINATION, [[kim], unifier.combine(COORDINATION, [[lee], [sam]])])
    left, right = unifier.new(), unifier.new()
    [shared] = unifier.combine(COORDINATION, [[left], [right]])
    unifier.unify(shared, three)
    assert unifier.words(left) == unifier.words(right) == ["Kim", "Lee", "Sam"]
    assert (unifier.only_word(left), unifier.only_word(kim)) == (None, "Kim")


def test_a_distance_reaches_only_the_variables_that_came_through_its_node(unifier):
    def unify_through(node, distance, other):
        unifier.unify(unifier.nodes([node], [0], [distance])[0], other)

    variables = extracted, controlled, local = [unifier.new() for _ in range(3)]
    unify_through(controlled, UNBOUNDED, extracted)
    unify_through(local, BOUNDED, controlled)
    unifier.unify(local, unifier.new("Kim"))
    unify_through(unifier.new(), UNBOUNDED, local)  # too late: it is filled
    found = [(unifier.words(each), unifier.distance(each)) for each in variables]
    assert found == [(["Kim"], UNBOUNDED), (["Kim"], BOUNDED), (["Kim"], LOCAL)]


def test_dependencies_and_logical_forms_need_no_numba():
    program = (
        "import sys, ccgbank_tools.ccg.dependencies, ccgbank_tools.semantics.logic;"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
