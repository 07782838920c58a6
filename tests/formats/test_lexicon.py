import pytest

from misheard.errors import InputError
from misheard.formats.lexicon import read_lexicon, write_lexicon


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "words.dict"
    path.write_bytes(text.encode(encoding))
    return {word: [" ".join(sound) for sound in sounds] for word, sounds in read_lexicon(path).items()}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            ";;; notes\nA  AH0\nA(2)  EY1 # letter\n\n#SIGN  S AY1 N",
            {"A": ["AH0", "EY1"], "#SIGN": ["S AY1 N"]},
        ),
        ("a 0.2 ey\na 1 ah\n", {"a": ["ah", "ey"]}),
        ("a\t0.1\t0.5\t1.0\t1.2\tej\na\t0.9\t0.5\t1.0\t1.2\tə\nb\tb i", {"a": ["ə", "ej"], "b": ["b i"]}),
        ("eux 2\noeuf 9 f\n", {"eux": ["2"], "oeuf": ["9 f"]}),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_layouts(tmp_path, text, expected, encoding):
    assert read(tmp_path, text.replace("\n", "\r\n"), encoding) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cat", "has no phones"),
        ("cat 0.5", "has no phones"),
        ("cat 1.5 K AE T", "probability"),
        ("cat 0.5 0.5 K AE T", "is not a phone"),
        ("cat,K AE T", "comma"),
        ("cat;0.5;K AE T", "semicolon"),
        ('"cat"\t"K AE T"', "quoted"),
        ("new york\tN UW Y AO R K", "several words"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    with pytest.raises(InputError, match=f"words.dict:2: .*{cause}"):
        read(tmp_path, f"a AH\n{line}\n")


def test_an_empty_file_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no entries"):
        read(tmp_path, ";;; nothing\n")


def test_what_is_written_reads_back(tmp_path):
    entries = {"the": [("DH", "IY"), ("DH", "AH")], "绿": [("l", "v")]}
    write_lexicon(tmp_path / "out.dict", entries)
    assert read_lexicon(tmp_path / "out.dict") == entries
    with pytest.raises(InputError, match="two words"):
        write_lexicon(tmp_path / "out.dict", {"two words": [("T",)]})
    assert read_lexicon(tmp_path / "out.dict") == entries


@pytest.mark.parametrize(
    ("name", "word", "first"),
    [
        ("cmudict-head.dict", "'bout", "B AW1 T"),
        ("turtle.dic", "a", "AH"),
        ("kaldi-lexiconp-head.txt", "阿尔", "aa a1 ee er3"),
        ("english_us_mfa_reduced.dict", "'d", "t"),
        ("mfa-mixed-format.txt", "this", "dh ih s"),
    ],
)
def test_other_tools_files(shared, name, word, first):
    assert read_lexicon(shared / "formats/lexicon" / name)[word][0] == tuple(first.split())


@pytest.mark.parametrize(
    "text",
    [
        "Word,Phones\na,EY\na,AH\n,\n",
        "a;0,9;EY\na;0,1;AH\n",
        '"word"\t"pronunciation"\n"a"\t"EY"\n"a"\t"AH"\n',
        "a 0,1 AH\na 0,9 EY\n",
    ],
)
def test_a_lexicon_from_a_spreadsheet(tmp_path, text):
    assert read(tmp_path, text) == {"a": ["EY", "AH"]}


@pytest.mark.parametrize(
    "text",
    [
        "phones,word\nG OW,go\nAA N,on\n",
        "Word;Phones;Remarks\ngo;G OW;checked\non;AA N;\n",
        "Our words,\n,\nword,phones\ngo,G OW\non,AA N\n",
        "sep=,\nid,pronunciation,word,probability\n7,G OW,go,0.5\n8,AA N,on,1\n",
        "word,phones,\ngo,G,OW\non,AA,N\n",
        "Our words\t\n\t\ngo\tG OW\non\tAA N\n",
        "go\tG\tOW\non\tAA\tN\n",
        "go\tG OW\t# a\non\tAA N\t# b\n",
        "go G OW\t\non\tAA N\n",
    ],
)
def test_only_the_columns_of_words_and_phones_count(tmp_path, text):
    assert read(tmp_path, text) == {"go": ["G OW"], "on": ["AA N"]}


def test_a_further_column_without_a_header_is_not_taken_for_phones(tmp_path):
    with pytest.raises(InputError, match=r"words\.dict: it is unclear which column"):
        read(tmp_path, "go\tG OW\tchecked\non\tAA N\tnew\n")


@pytest.mark.parametrize("row", [",AA N", "new york,"])
def test_an_empty_cell_is_named(tmp_path, row):
    with pytest.raises(InputError, match=r"words\.dict:3: has no word or no phones"):
        read(tmp_path, f"word,phones\ngo,G OW\n{row}\n")
