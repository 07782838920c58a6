import pytest
import yaml
from grammar_paths import net_of, parses, sentences

from misheard.errors import InputError


def intent(*templates, rest="", block=""):
    return f"language: en\nintents:\n  Do:\n    data:\n      - sentences: {list(templates)}\n{block}\n{rest}"


def test_home_assistants_own_tests(shared):
    folder = shared / "formats/hassil"
    lamp = {"in": "bedroom lamp", "out": "Bedroom Lamp", "context": {"domain": "light"}}
    lists = {"name": [lamp], "area": ["Bedroom"], "floor": ["First Floor"]}
    net = net_of(folder / "light_HassLightSet.yaml", lists=lists, context={"area": "Bedroom"})
    for test in yaml.safe_load((folder / "expected/light_HassLightSet.yaml").read_text())["tests"]:
        slots = {name: str(value) for name, value in test["intent"]["slots"].items()}
        for sentence in test["sentences"]:
            best = parses(net, sentence)[0]
            assert (best.intent, best.slots) == (test["intent"]["name"], slots), sentence
    timers = net_of(folder / "homeassistant_HassStartTimer.yaml")
    assert parses(timers, "please set a timer for 2 and a half minutes")[0].slots == {
        "minutes": "2",
        "seconds": "30",
    }


def test_pieces_of_words_are_joined(tmp_path):
    text = intent("[un]lock (door|gate)[s]", "{name}['s] (on;now)", rest="lists: {name: {values: [Bo]}}")
    locks = {f"{verb} {noun}" for verb in ("lock", "unlock") for noun in ("door", "doors", "gate", "gates")}
    net = net_of(tmp_path / "a.yaml", text)
    assert set(sentences(net)) == locks | {"Bo on now", "Bo now on", "Bo's on now", "Bo's now on"}
    assert parses(net, "bo's on now")[0].slots == {"name": "Bo"}


def test_context_narrows_lists_and_fixed_slots_are_added(tmp_path):
    (tmp_path / "home.yaml").write_text(
        "name:\n- {in: lamp, context: {domain: light}}\n- {in: door, context: {domain: lock}}\n- on\n"
    )
    block = "        requires_context: {domain: light}\n        slots: {state: off}"
    (tmp_path / "a.yaml").write_text(intent("dim {name}", "dim {area}", block=block))
    net = net_of(tmp_path / "a.yaml", lists=tmp_path / "home.yaml")
    assert set(sentences(net)) == {"dim lamp", "dim on"}
    assert parses(net, "dim lamp")[0].slots == {"name": "lamp", "state": "off"}
    assert "{area} are left out" in net.warnings[0]


def test_ranges(tmp_path):
    rest = "lists: {t: {range: {from: 1, to: 2, fractions: halves, multiplier: -2}}}"
    net = net_of(tmp_path / "a.yaml", intent("{t}", "go {10..20,10:n}", rest=rest))
    assert set(sentences(net)) == {"1", "1.5", "2", "2.5", "go 10", "go 20"}
    assert parses(net, "1.5")[0].slots == {"t": "-3"}


def test_yaml_builds_no_objects(tmp_path):
    made = tmp_path / "made"
    net = net_of(tmp_path / "a.yaml", intent("go", rest=f"x: !!python/object/apply:os.mkdir ['{made}']"))
    assert set(sentences(net)) == {"go"} and not made.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (intent("go (on"), "a.yaml:5: cannot parse 'go (on'"),
        (intent("go <far>"), "a.yaml:5: the rule <far> is not defined"),
        (intent("go {far}"), "a.yaml:5: the list {far} is not defined"),
        (
            intent("{n}", rest="lists: {n: {range: {from: 1, to: 1000000000}}}"),
            "a.yaml:7: the range has over",
        ),
        (intent("{n}", rest="lists: {n: {range: {from: x}}}"), "a.yaml:7: the range cannot be read"),
        (intent("(a;b;c;d;e;f;g;h;i;j)"), "a.yaml:5: has over 6 parts"),
        ("intents:\n  Do:\n    data: go", "a.yaml:3: data must be a list"),
        ("intents:\n  Do: [\n", "correct the YAML"),
        ("intents: &a [*a]", "nests"),
        ("lists: {}", "has no intents"),
    ],
    ids=lambda value: value[-25:],
)
def test_errors_name_the_file_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        net_of(tmp_path / "a.yaml", text)
    assert message in str(error.value)
