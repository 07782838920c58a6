import re

import pytest
from grammar_paths import net_of, parses, sentences

from misheard.errors import InputError
from misheard.io.files import read_text


def xml(rules, before=""):
    return f'{before}<grammar xmlns="http://www.w3.org/2001/06/grammar" root="a">\n{rules}\n</grammar>'


def test_w3c_tests_give_their_own_answers(shared):
    checked = 0
    for path in sorted((shared / "formats/srgs").iterdir()):
        meta = re.findall(r"""["'](in|out)\.(\d+)["']\s+(?:is\s+|content=)(["'])(.*?)\3""", read_text(path))
        answers = {(side, number): text for side, number, _, text in meta}
        net = net_of(path)
        for (side, number), text in answers.items():
            if side == "in":
                found, expected = parses(net, text), answers["out", number]
                words = " ".join(re.findall(r'"(.*?)"', expected)) if expected != "REJECT" else None
                assert (found[0].text if found else None) == words, (path.name, text)
                checked += 1
    assert checked >= 20


def test_both_forms_mean_the_same(tmp_path):
    abnf = """#ABNF 1.0 UTF-8; language en-US; root $a; tag-format <semantics/1.0>;
    $a = call $who {out.person = rules.who;} (now!en-US)<0-1 /0.25/> $NULL;
    $who = /3/ "my mother" {out = "mum"} | home {!{ out="home" }!} | $VOID;"""
    rules = """<rule id="a"><example>call home</example> call <ruleref uri="#who"/> <tag>out.person=rules.who</tag>
    <item repeat="0-1" repeat-prob="0.25">now</item></rule> <rule id="who"><one-of>
    <item weight="3"><token>my mother</token><tag>out="mum"</tag></item><item>home<tag>out="home"</tag></item>
    <item><ruleref special="VOID"/></item></one-of></rule>"""
    nets = net_of(tmp_path / "a.gram", abnf), net_of(tmp_path / "a.grxml", xml(rules))
    assert sentences(nets[0]) == pytest.approx(sentences(nets[1]))
    for net in nets:
        assert sentences(net)["call my mother now"] == pytest.approx(0.6 * 0.25)
        assert parses(net, "call my mother")[0].slots == {"person": "mum"}
        assert not net.warnings


def test_rules_come_from_files_of_either_form(tmp_path):
    (tmp_path / "pets.gram").write_text("#ABNF 1.0; root $cat; $cat = cat; public $dog = dog; $secret = fox;")
    net = net_of(
        tmp_path / "a.xml",
        xml('<rule id="a"><ruleref uri="pets.gram"/><ruleref uri="pets.gram#dog"/></rule>'),
    )
    assert set(sentences(net)) == {"cat dog"}
    with pytest.raises(InputError, match=r"no public rule \$secret"):
        net_of(tmp_path / "b.gram", "#ABNF 1.0; root $a; $a = $<pets.gram#secret>;")


def test_a_script_is_named_and_not_run(tmp_path):
    net = net_of(tmp_path / "a.gram", "#ABNF 1.0; root $a;\n$a = go {out = 1 + f(2)};")
    assert "a.gram:2" in net.warnings[0] and "not run" in net.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            xml('<rule id="a">&e;</rule>', '<!DOCTYPE grammar [<!ENTITY e "go">]>'),
            "entity 'e' is not expanded",
        ),
        (xml('<rule id="a">&e;</rule>', '<!DOCTYPE grammar SYSTEM "own.dtd">'), "entity 'e' is not expanded"),
        (
            xml('<rule id="a"><ruleref uri="builtin:digits"/></rule>'),
            ":2: 'builtin:digits' is not a relative",
        ),
        (xml('<rule id="a"><ruleref uri="#b"/></rule>'), ":2: the rule $b is not defined"),
        (xml('<rule id="a"><item>go</rule>'), ":2: mismatched tag"),
        (xml('<rule id="a"><item repeat="3-1">go</item></rule>'), ":2: cannot repeat '3-1'"),
        (xml('<rule id="a"><one-of>go</one-of></rule>'), ":2: 'go' cannot be in <one-of>"),
        (xml('<rule id="a">' + "<item>" * 3000 + "</item>" * 3000 + "</rule>"), "nests"),
        ("#ABNF 1.0;\nmode dtmf;\n$a = 1;", ":2: is a grammar for dtmf"),
        ("#ABNF 1.0;\nroot $a;\n$a = go*;", ":3: unexpected '*'"),
    ],
    ids=lambda value: value[-30:],
)
def test_errors_name_the_file_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        net_of(tmp_path / "grammar", text)
    assert message in str(error.value) and str(tmp_path) in str(error.value)


def test_a_link_too_long_for_a_files_name_is_not_found(tmp_path):
    with pytest.raises(InputError, match="cannot find the grammar"):
        net_of(tmp_path / "g.grxml", xml(f'<rule id="a"><ruleref uri="{"9" * 5000}"/></rule>'))
