"""ASS, TTML and SCC."""

import pysubs2
import pytest
from transcript_files import ass, texts, times, ttml, turns

from misheard import InputError

SHOW, ERASE = "942f 942f", "942c 942c"


@pytest.mark.parametrize("format", ["ass", "ssa", "ttml"])
def test_what_pysubs2_writes(read, format):
    file = pysubs2.SSAFile()
    file.append(pysubs2.SSAEvent(start=3000, end=4250, text=r"Bye, {\i1}you{\i0}\Ntwo & all."))
    file.append(pysubs2.SSAEvent(start=500, end=2000, text="Hello."))
    file.append(pysubs2.SSAEvent(start=500, end=2000, text="Not shown", type="Comment"))
    found = read(file.to_string(format))
    assert (found.text, times(found)) == ("Hello.\nBye, you\ntwo & all.", [(0.5, 2), (3, 4.25)])


def test_ass_gives_speakers_and_drops_drawings_comments_and_second_layers(read):
    said = r"0:00:01.00,0:00:02.00,Main,Ann,0,0,0,,{\k20}Hel{\k10}lo{a note}\hyou"
    text = ass(said, said, r"0:00:03.00,0:00:04.00,Sign,,0,0,0,,{\p1}m 0 0 l 9 9{\p0}Exit")
    assert turns(read(text)) == [("Ann", "Hello you"), (None, "Exit")]
    assert read(text, tier="main").text == "Hello you"


@pytest.mark.parametrize(
    ("attributes", "timing", "expected"),
    [
        ("", 'begin="00:01:02.5" dur="500ms"', (62.5, 63)),
        ('ttp:tickRate="10000000"', 'begin="5000000t" end="20000000t"', (0.5, 2)),
        ('ttp:frameRate="25"', 'begin="00:00:01:05" end="50f"', (1.2, 2)),
        ('ttp:frameRate="25" ttp:timeBase="smpte"', 'begin="10:00:01:05" end="10:00:02:00"', (1.2, 2)),
        (
            'ttp:timeBase="smpte" ttp:frameRateMultiplier="1000 1001" ttp:dropMode="dropNTSC"',
            'begin="00:01:00:02" end="00:10:00:00"',
            (60.06, 599.9994),
        ),
    ],
)
def test_ttmls_times(read, attributes, timing, expected):
    assert times(read(ttml(f"<p {timing}>hi</p>", attributes))) == [expected]


def test_ttmls_times_count_from_the_parent_or_from_the_one_before(read):
    body = '<div begin="10s" timeContainer="seq"><p dur="2s">one</p><p begin="1s" dur="2s">two</p></div>'
    assert times(read(ttml(body))) == [(10, 12), (13, 15)]


def test_ttml_gives_agents_and_drops_metadata_and_ruby(read):
    head = '<metadata><ttm:title>No</ttm:title><ttm:agent xml:id="a"><ttm:name>Ann</ttm:name></ttm:agent></metadata>'
    body = '<p begin="0s" end="1s" ttm:agent="a"><metadata>no</metadata>Hel<span>lo</span><br/>\n  you'
    found = read(ttml(body + '<span tts:ruby="text">yoo</span></p>', head=head))
    assert (found.text, found.speaker) == ("Hello\nyou", "Ann")


def test_ttml_in_two_languages_needs_the_option(read):
    text = ttml(
        "".join(f'<div xml:lang="{one}"><p begin="0s" end="1s">in {one}</p></div>' for one in ("en", "fr"))
    )
    assert read(text, tier="fr").text == "in fr"
    with pytest.raises(InputError, match="--tier one of 'en', 'fr'"):
        read(text)


def test_xml_is_read_in_the_code_page_that_it_declares(read):
    text = ttml("<p>Łódź</p>").replace('"1.0"', '"1.0" encoding="ISO-8859-2"')
    assert read(text.encode("iso8859-2")).text == "Łódź"


def codes(text):
    """As CEA-608 sends letters: in pairs, each byte with odd parity."""
    data = bytes(
        byte | 0x80 * (byte.bit_count() % 2 == 0) for byte in text.encode() + b"\0" * (len(text) % 2)
    )
    return data.hex(" ", 2)


def scc(*lines):
    return "Scenarist_SCC V1.0\n\n" + "\n\n".join(lines) + "\n"


def test_scc_pop_on_is_timed_by_when_it_shows(read):
    rows = f"9440 9440 {codes('Un caf')} {codes(chr(92))} 94e0 94e0 {codes('U')} 92a4 92a4 {codes('ber')} 9137 9137"
    other_channel = f"1c20 1c20 {codes('no')} 1c2f 1c2f"
    found = read(
        scc(f"01:00:00:00\t9420 9420 {rows}", f"01:00:01:00\t{SHOW} {other_channel}", f"01:00:03:00\t{ERASE}")
    )
    assert (found.text, times(found)) == ("Un café\nÜber♪", [(1.001, 3.003)])


def test_scc_roll_up_gives_each_row_once(read):
    rows = enumerate(["ONE", "TWO", "TWO", "THREE"])
    found = read(
        scc(*(f"00:00:0{2 * at};00\t9425 9425 94ad 94ad 9470 9470 {codes(text)}" for at, text in rows))
    )
    assert texts(found) == ["ONE", "TWO", "TWO", "THREE"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ass("0:00:01.00,soon,Main,,0,0,0,,hi"), "a.dat:6: is not a whole event"),
        ("[Script Info]\nTitle: a", r"without its \[Events\]"),
        (ttml('<p begin="soon">hi</p>'), "a.dat:3: begin is 'soon'"),
        (ttml("<p>hi</p>", 'ttp:frameRate="0"'), "frameRate is not valid"),
        (ttml("<p>a & b</p>"), "a.dat:3: is not valid XML"),
        (ttml("<span>" * 300), "limit of 200 nested"),
        (ttml('<div backgroundImage="a.png"/>'), "are pictures"),
        (ttml("<p>&a;</p>").replace("<tt ", '<!DOCTYPE tt [<!ENTITY a "hi">]><tt '), "never expanded"),
        (ttml("<p>&a;</p>").replace("<tt ", '<!DOCTYPE tt SYSTEM "a.dtd"><tt '), "never expanded"),
        (scc("00:00:01:00\t9420 94zz"), "a.dat:3: is not a timecode"),
        (scc(f"00:00:01:00\t1c20 {codes('no')} 1c2f"), "no caption on its first channel"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_captions_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
