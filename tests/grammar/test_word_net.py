from itertools import product

import pytest
from grammar_paths import parses, sentences
from hypothesis import given, settings
from hypothesis import strategies as st

from misheard.errors import InputError
from misheard.grammar.tree import InTurn, OneOf, Reference, Repeat, Rule, Rules, Say, Slot
from misheard.grammar.word_net import word_net

LONGEST = 4
X, Y, A = Say("ox", "g:1"), Say("yak", "g:1"), Reference("a", "g:1")


def net(**bodies):
    rules = {name: Rule(f"<{name}>", body, "g:1") for name, body in bodies.items()}
    return word_net(Rules("g", A, rules), "en")


def expansions(leaves):
    def larger(inner):
        several = st.lists(inner, max_size=3).map(tuple)
        counts = st.sampled_from([(0, 1), (0, None), (1, None), (2, None), (1, 2), (2, 2), (0, 0)])
        repeats = st.builds(lambda item, count: Repeat(item, *count), inner, counts)
        return st.builds(InTurn, several) | st.builds(OneOf, several) | repeats

    return st.recursive(st.sampled_from(leaves), larger, max_leaves=5)


def derived(bodies):
    """The short sentences of rule `a`, straight from the definition of a grammar."""
    known = {name: set() for name in bodies}

    def then(firsts, seconds):
        return {
            first + second for first, second in product(firsts, seconds) if len(first + second) <= LONGEST
        }

    def of(node):
        match node:
            case Say(text):
                return {(text,)}
            case Reference(rule):
                return known[rule]
            case OneOf(items):
                return set().union(*map(of, items))
            case InTurn(items):
                return then(of(items[0]), of(InTurn(items[1:]))) if items else {()}
        found, power, once = set(), {()}, of(node.item)
        for times in range(LONGEST + 3 if node.most is None else node.most + 1):
            found |= power if times >= node.least else set()
            power = then(power, once)
        return found

    while (grown := {name: of(body) for name, body in bodies.items()}) != known:
        known = grown
    return {" ".join(sentence) for sentence in known["a"]}


@settings(max_examples=300)
@given(expansions([X, Y, A, Reference("b", "g:1")]), expansions([X, Y, A]))
def test_the_net_holds_the_grammars_sentences(a, b):
    bodies = {"a": OneOf((a, X)), "b": b}
    try:
        built = net(**bodies)
    except InputError as error:
        assert "too large" in str(error)
        return
    if not built.warnings:
        assert set(sentences(built, LONGEST)) == derived(bodies)
    elif len(built.graph) < 300:
        assert set(sentences(built, LONGEST)) <= derived(bodies)
    assert len(built.graph.null_order)


@pytest.mark.parametrize(
    "bodies",
    [
        {"a": OneOf((InTurn((A, Y)), X))},
        {"a": InTurn((X, Repeat(InTurn((Y, A)), 0, 1)))},
        {"a": OneOf((InTurn((A, Y, A)), X))},
        {"a": OneOf((InTurn((Reference("b", ""), Y)), X)), "b": InTurn((A, X))},
        {"a": OneOf((InTurn((Y, Reference("b", ""))), X)), "b": InTurn((X, A))},
    ],
)
def test_recursion_at_either_end_is_a_loop(bodies):
    built = net(**bodies)
    assert not built.warnings
    assert set(sentences(built, LONGEST)) == derived(bodies)


def test_recursion_in_the_middle_names_the_rule_and_its_depth():
    built = net(a=OneOf((InTurn((X, A, Y)), X)))
    assert sorted(len(sentence.split()) for sentence in sentences(built, 20)) == [1, 3, 5, 7]
    assert "g:1: the rule <a>" in built.warnings[0] and "4 levels" in built.warnings[0]


def test_weights_become_probabilities():
    built = net(a=InTurn((OneOf((X, Y, Say("zoo", "")), (3, 1, 0)), Repeat(X, 0, 1, 0.2))))
    assert sentences(built) == pytest.approx({"ox": 0.6, "ox ox": 0.15, "yak": 0.2, "yak ox": 0.05})


def test_a_slot_filled_twice_keeps_both_values():
    digit = OneOf(
        (Slot(Say("one", ""), "digit", "1", "result"), Slot(Say("number two", ""), "digit", "2", "result"))
    )
    (found,) = parses(net(a=Slot(Repeat(Reference("d", ""), 1, None), "pin"), d=digit), "one one number two")
    assert found.slots == {"pin": "1 1 2"}


def test_growth_and_nesting_are_refused():
    doubling = {f"r{n}": InTurn((Reference(f"r{n + 1}", ""),) * 2) for n in range(40)}
    with pytest.raises(InputError, match="too large"):
        net(a=Reference("r0", ""), r40=X, **doubling)
    with pytest.raises(InputError, match="too large"):
        net(a=Repeat(X, 10**9, None))
    chain = {f"r{n}": Reference(f"r{n + 1}", "") for n in range(2000)}
    with pytest.raises(InputError, match="over 200 deep"):
        net(a=Reference("r0", ""), r2000=X, **chain)
