"""Transcripts in tables and label files, as tools write them and spreadsheets save them again."""

import pytest

from misheard import InputError

SAID = [("Hi, you there", 0.5, 2), ("Good night", 1200.25, 1203)]


@pytest.mark.parametrize(
    "text",
    [
        "start\tend\ttext\n500\t2000\tHi, you there\n1200250\t1203000\tGood night\n",
        'start,end,text\n500,2000," Hi, you there"\n1200250.0,1.203E+06,"Good night",\n,,\n',
        "Report\n\nText;Note;End Time;Start Time\nHi, you there;x;2;0,5\nGood night;;1.203,00;1 200,25\n",
        '"Begin (ms)","Duration (ms)","Transcript"\n"500","1500","Hi, you there"\n1200250,2750,Good night',
        "start, end, text\n20:00.25, 0:20:03, Good night\n0:00.5, 0:02, Hi, you there\n",
        "0.500000\t2.000000\tHi, you there\n\\\t100.0\t200.0\n1200.250000\t1203.000000\tGood night\n",
        "My labels\n5.0E-01\t2\tHi, you there\n1200,25\t1203\tGood night\n",
        "0,5;2;Hi, you there\n1200,25;1203;Good night;\n;;\n",
        '0.5,2.0,"Hi, you there"\n"1200.25","1203.0","Good night"\n',
        "0.0 0.5 sil\n0.5 2.0 Hi, you there\n1200.25 1203.0 Good night\n",
    ],
)
def test_the_same_segments_however_they_are_saved(read, text):
    found = read(text)
    words = found.text.split()
    assert [(" ".join(words[cue.first : cue.stop]), cue.start, cue.end) for cue in found.cues] == SAID


def test_whole_seconds_are_not_taken_for_milliseconds(read):
    found = read("speaker,start,end,text\nAnn,600,604,Hi you\nBo,605,611,Good night\n")
    assert [(cue.speaker, cue.start) for cue in found.cues] == [("Ann", 600), ("Bo", 605)]


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        ("Time,Speaker,Text\n0:03,Ann,hi you\n0:07,Bo,bye\n", [3, 7]),
        ("start;end;speaker;what was said\n3;4;Ann;hi you\n7;8;Bo;bye\n", [3, 7]),
        ("Speaker\tText\nAnn\thi you\nBo\tbye\n", [None, None]),
    ],
)
def test_other_headings(read, text, starts):
    found = read(text)
    assert found.text == "hi you\nbye"
    assert [(cue.speaker, cue.start) for cue in found.cues] == list(zip(["Ann", "Bo"], starts, strict=True))


def test_a_row_for_each_word_gives_its_confidence(read):
    found = read("word,start,end,confidence\nhi,0.1,0.3,0.9\nyou,0.3,0.5,0.25\n")
    assert (found.text, found.confidences, len(found.cues)) == ("hi you", (0.9, 0.25), 1)


def test_whisper_cpps_escaped_quotes(read):
    assert read('start,end,text\n0,900," He said \\"no, never\\""\n').text == 'He said "no, never"'


@pytest.mark.parametrize("text", ["0 46797 She had it.\n", "0 9000 sil\n9000 50000 She\n50000 90000 had it."])
def test_timit_and_htk_counts_are_not_words(read, text):
    assert read(text).text == "She had it."


@pytest.mark.parametrize("text", ["1984 2001 were good years", "1.5, 2.5, and 3", "2.5 3.5 and so on"])
def test_prose_that_opens_with_numbers_is_prose(read, text):
    assert read(text).text == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start,end,text\n0,1,a\n#DIV/0!,2,b\n", 'a:3: "start" is'),
        ("start\tend\ttext\n0\t1,900\ta b\n", "seconds or milliseconds"),
        ("path,start,text\na.wav,0,hi\nb.wav,0,ho\n", "as a corpus"),
        ("start,end,speaker\n0,1,Ann Lee\n1,2,Bo\n", "without a column called text"),
        ("start,end,voice\n0,1,ann\n1,2,bo\n", "without a column called text"),
        ("start,end,label\n0,1,SPEAKER_00\n1,2,SPEAKER_01\n2,3,SPEAKER_00\n", "without a column called text"),
        ("start,end,text\n0,1,\n1,2,\n", "column 'text' is empty"),
        ("soon\t0.5\ta\n0.5\t1.0\tb\n1.0\t2.0\tc\n", "a:1: is not a label"),
        ("0.0\t0.5\ta\n0.5\t1.0\tb\nc\n", "a:3: is not a label"),
    ],
)
def test_what_is_unclear_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "a")
