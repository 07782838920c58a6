import pytest
from grammar_paths import net_of, parses, sentences

from misheard.errors import InputError


def test_operators_bind_as_the_specification_says(tmp_path):
    text = """#JSGF V1.0 UTF-8 en; grammar g; // a comment
    /** another */ public <a> = new york | "san jose" [now] | very+ good | <VOID> never | <NULL> public;"""
    expected = {"new york", "san jose", "san jose now", "very good", "very very good", "public"}
    assert set(sentences(net_of(tmp_path / "g.gram", text), 3)) == expected


def test_a_tag_names_a_slot_or_gives_it_a_value(tmp_path):
    text = "public <a> = turn (on {state=1} | off {state=0}) [the] (desk lamp | fan) { device };"
    (found,) = parses(net_of(tmp_path / "g", text), "turn off the desk lamp")
    assert (found.slots, found.places["device"]) == ({"state": "0", "device": "desk lamp"}, [3, 4])


def test_imports_find_packages_and_may_be_mutual(tmp_path):
    (tmp_path / "com").mkdir()
    (tmp_path / "com/pets.gram").write_text("grammar com.pets; import <main.*>; public <pet> = cat | <wild>;")
    text = "grammar main; import <com.pets.*>; public <a> = feed <pet> | pat <pets.pet>; public <wild> = fox;"
    assert set(sentences(net_of(tmp_path / "main.gram", text))) == {
        "feed cat",
        "feed fox",
        "pat cat",
        "pat fox",
        "fox",
    }


def test_the_declared_encoding_is_used(tmp_path):
    (tmp_path / "g.gram").write_bytes("#JSGF V1.0 ISO8859-1;\npublic <a> = café;".encode("latin-1"))
    assert set(sentences(net_of(tmp_path / "g.gram"))) == {"café"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("public <a> = go\n<b> = stop;", "g.gram:2: unexpected '='; look for a missing ';'"),
        ("public <a> = (go;", "g.gram:1: unexpected ';'"),
        ("public <a> = go", "g.gram:1: unexpected end of file"),
        ("\npublic <a> = <b>;", "g.gram:2: the rule <b> is not defined"),
        ("public <a> = go;\n<a> = stop;", "g.gram:2: the rule <a> is defined twice"),
        ("public <a> = /-1/ go | /1/ stop;", "g.gram:1: the weight '-1'"),
        ("import <other.a>;\npublic <a> = go;", "g.gram:1: cannot find the grammar other"),
        ("import <../other.a>;\npublic <a> = go;", "is not a grammar's name"),
        ("<a> = go;", "has no sentence"),
        ("public <a> = " + "(" * 5000 + "go" + ")" * 5000 + ";", "nests brackets over 60 deep"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_file_line_and_cause(tmp_path, text, message):
    with pytest.raises(InputError) as error:
        net_of(tmp_path / "g.gram", text)
    assert message in str(error.value)


def test_real_grammars(shared):
    folder = shared / "formats/jsgf"
    net = net_of(folder / "test.gram")
    for text in (
        "stop and start and stop",
        "please kindly don't crash",
        "could you go go thank you",
        "another",
    ):
        assert parses(net, text), text
    assert not parses(net, "stop and") and not net.warnings
    assert parses(net_of(folder / "right_recursion_53.gram"), "one hundred meter equal to mile")
    assert sentences(net_of(folder / "weights.gram"))["one zero"] == pytest.approx(1 / 32)
    assert parses(net_of(folder / "menu.gram"), "get help")[0].slots == {"help": "help"}
    ideas = net_of(folder / "Ideas.gram")
    assert parses(ideas, "the idea that the idea will suffice will suffice") and "<S>" in ideas.warnings[0]
    with pytest.raises(InputError, match=r"invalid.gram:5: .*expected a rule name"):
        net_of(folder / "invalid.gram")


def test_an_import_too_long_for_a_files_name_is_an_error_of_ours(tmp_path):
    with pytest.raises(InputError, match=r"g.gram:1: "):
        net_of(tmp_path / "g.gram", f"#JSGF V1.0; import <{'b' * 5000}.*>; public <a> = go;")


def test_a_grammar_pasted_with_its_code_fence(tmp_path):
    assert list(sentences(net_of(tmp_path / "g", "```jsgf\n#JSGF V1.0;\npublic <a> = go;\n```\n"))) == ["go"]
