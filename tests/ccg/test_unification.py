"""The unifier that dependencies and logical forms share."""

import subprocess
import sys

from ccgbank_tools.ccg.category import NP, Conjunct
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.markup import BOUNDED, LOCAL, UNBOUNDED
from ccgbank_tools.ccg.unification import Variable, combine, word_nodes

COORDINATION = Rule(Combinator.COORDINATION, (NP, Conjunct(NP)), NP)


def marked(variable, distance):
    return word_nodes([variable], [0], [distance])[0]


def test_filled_variables_stay_apart():
    first, second = Variable(0), Variable(1)
    first.unify(second)
    assert (first.words(), second.words()) == ([0], [1])


def test_conjuncts_pool_their_words_and_share_what_is_open():
    [pair] = combine(COORDINATION, [[Variable("Lee")], [Variable("Sam")]])
    [three] = combine(COORDINATION, [[Variable("Kim")], [pair]])
    left, right = Variable(), Variable()
    [shared] = combine(COORDINATION, [[left], [right]])
    shared.unify(three)
    assert left.words() == right.words() == ["Kim", "Lee", "Sam"]


def test_a_distance_reaches_only_the_variables_that_came_through_its_node():
    extracted, controlled, local = Variable(), Variable(), Variable()
    marked(controlled, UNBOUNDED).unify(extracted)
    marked(local, BOUNDED).unify(controlled)
    local.unify(Variable("Kim"))
    marked(Variable(), UNBOUNDED).unify(local)  # too late: it is filled
    found = [(each.words(), each.distance()) for each in (extracted, controlled, local)]
    assert found == [(["Kim"], UNBOUNDED), (["Kim"], BOUNDED), (["Kim"], LOCAL)]


def test_dependencies_and_logical_forms_need_no_numba():
    program = (
        "import sys, ccgbank_tools.ccg.dependencies, ccgbank_tools.semantics.logic;"
        "print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
