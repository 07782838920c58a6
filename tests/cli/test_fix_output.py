"""Where `fix` writes, given results that are made up."""

import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from corpus_layouts import LAYOUTS, hugging_face_json, kaldi, mfa, nemo, put, spreadsheet
from hypothesis import given
from hypothesis import strategies as st
from reviewing import made_result
from transcript_files import ass, chat, ttml

from misheard import InputError, UsageError, read_transcript
from misheard.batch.journal import Journal, state_path
from misheard.batch.tally import Tally
from misheard.cli.fix_inputs import utterances_to_fix
from misheard.cli.fix_output import FixedCorpus, FixedTranscript, results_path
from misheard.cli.fix_view import show_fixed
from misheard.cli.options import Run
from misheard.formats.corpora.read import read_corpus
from misheard.formats.corrections.changes import correction_of
from misheard.formats.corrections.text import corrected_text
from misheard.formats.hints import NO_HINTS
from misheard.formats.results.output import write_output
from misheard.records import Change

SRT = "1\r\n00:00:01,000 --> 00:00:02,000\r\n{}\r\n\r\n7\r\n00:00:02,500 --> 00:00:04,000 X1:4\r\n{}\r\n"
VTT = "WEBVTT\n\nNOTE keep\n\n00:01.000 --> 00:02.000\n<v Ann>{}</v>\n\n00:02.500 --> 00:04.000\n{}\n"


def fixed(text, *edits, **fields):
    """Each edit is the first item, the one after the last, and their new text."""
    items, changes = text.split(), []
    for first, stop, new in reversed(edits):
        old = " ".join(items[first:stop])
        changes.insert(0, Change(first=first, stop=stop, old=old, new=new, start=1, end=2, probability=0.9))
        items[first:stop] = new.split()
    return made_result(" ".join(items), changes=tuple(changes), **fields)


def written(source, output, *edits, move=None):
    (item,) = utterances_to_fix(source.with_name("talk.wav"), [source], None, NO_HINTS, None)
    copy = FixedTranscript.of(output, source, item, NO_HINTS, None)
    copy.check(Run(), [source], retime=bool(move))
    cues = item.document.cues
    moved = tuple(replace(cue, start=move(cue.start), end=move(cue.end)) for cue in cues) if move else cues
    write_output(results_path(output), [fixed(item.text, *edits, segments=moved or None)])
    return copy.write()


@pytest.mark.parametrize("form", [SRT, VTT], ids=["a.srt", "a.vtt"])
def test_punctuation_moves_with_the_changes_and_tags_stay(tmp_path, form):
    name = "a.vtt" if form is VTT else "a.srt"
    source = put(tmp_path / name, form.format("<i>Call him, again.</i>", "On Tues day"))
    edits = (1, 3, "him.</i>"), (3, 3, "Not"), (4, 6, "Thursday")
    assert not written(source, tmp_path / f"new-{name}", *edits)
    expected = form.format("<i>Call him.</i>", "Not On Thursday")
    assert (tmp_path / f"new-{name}").read_bytes() == expected.encode()


def test_punctuation_that_a_file_keeps_apart_is_neither_doubled_nor_left_behind(tmp_path):
    source = put(tmp_path / "a.cha", chat("*CHI:\tcall him again .\n"))
    assert not written(source, tmp_path / "b.cha", (1, 3, "him."))
    assert (tmp_path / "b.cha").read_text() == chat("*CHI:\tcall him .\n")

    timed = {"type": "pronunciation", "start_time": "0", "end_time": "1"}
    items = [
        (timed if one.isalpha() else {"type": "punctuation"}) | {"alternatives": [{"content": one}]}
        for one in ("So", "well", ",", "go", ".")
    ]
    aws = {"results": {"transcripts": [{"transcript": "So well, go."}], "items": items}}
    assert not written(put(tmp_path / "a.json", json.dumps(aws)), tmp_path / "b.json", (1, 2, ""))
    assert read_transcript(tmp_path / "b.json").text.split() == ["So", "go."]


def test_a_change_may_alter_which_side_of_a_call_comes_first(tmp_path):
    lines = ["talk A 0.1 0.2 um\n", "talk A 0.5 0.2 yes\n", "talk B 0.3 0.1 hello\n"]
    assert not written(put(tmp_path / "a.ctm", "".join(lines)), tmp_path / "b.ctm", (0, 1, ""))
    assert (tmp_path / "b.ctm").read_text() == "".join(lines[1:])


def test_one_character_of_a_clause_changes_in_each_of_a_recognisers_copies(tmp_path):
    def whisper(*words):
        listed = [{"word": word, "start": 0, "end": 1, "probability": 0.5} for word in words]
        segment = {"start": 0, "end": 1, "text": "".join(words), "words": listed}
        return json.dumps({"text": "".join(words), "segments": [segment]}, ensure_ascii=False)

    source = put(tmp_path / "a.json", whisper("你好，", "你们", "好。"))
    assert not written(source, tmp_path / "b.json", (0, 1, "你好，他们好。"))
    assert (tmp_path / "b.json").read_text(encoding="utf-8") == whisper("你好，", "他们", "好。")


@given(st.data())
def test_the_edits_of_any_change_give_its_words(data):
    words = st.lists(st.sampled_from(["a", "b,", "B", "cd", "—"]), max_size=4)
    before, old, new, after = (data.draw(words) for _ in range(4))
    text = " ".join(["so", *before, *old, *after])
    result = fixed(text, (len(before) + 1, len(before) + len(old) + 1, " ".join(new)))
    correction = correction_of(text, result)
    assert corrected_text(correction.result, correction.edits).split() == result.text.split()


@pytest.mark.parametrize(
    ("name", "form", "old", "new"),
    [
        (
            "a.srt",
            "5\n{} --> {} X1:4\ngo <i>on</i>\n",
            "00:00:01,000 00:00:02,000",
            "01:00:01,500 01:00:02,500",
        ),
        (
            "a.vtt",
            "WEBVTT\n\n{} --> {} line:0\ngo<{}> on\n",
            "00:01.000 00:02.000 00:01.400",
            "01:00:01.500 01:00:02.500 01:00:01.900",
        ),
        ("a.ass", ass("{},{},Default,,0,0,0,,go on"), "0:00:01.00 0:00:02.00", "1:00:01.50 1:00:02.50"),
        ("a.ttml", ttml('<p begin="{}" end="{}">go on</p>'), "1s 00:00:02.000", "3601.500s 01:00:02.500"),
        (
            "b.ttml",
            ttml('<p end="{}" begin="{}">go <span begin="0.5s">on</span></p>'),
            "2s 1s",
            "3602.500s 3601.500s",
        ),
        ("c.ttml", ttml('<p><span begin="{}" end="{}">go on</span></p>'), "1s 2s", "3601.500s 3602.500s"),
    ],
)
def test_only_the_times_of_a_retimed_file_change(tmp_path, name, form, old, new):
    source = put(tmp_path / name, form.format(*old.split()))
    assert not written(source, tmp_path / f"new-{name}", move=lambda time: time + 3600.5)
    assert (tmp_path / f"new-{name}").read_text() == form.format(*new.split())


def test_a_words_own_time_moves_only_with_its_cue(tmp_path):
    form = "WEBVTT\n\n00:01.000 --> 00:03.000\ngo<00:02.000> on\n\n{} --> {}\nno<{}> thanks\n"
    source = put(tmp_path / "a.vtt", form.format("00:04.000", "00:05.000", "00:04.500"))
    assert not written(source, tmp_path / "b.vtt", move=lambda time: time + 6 * (time > 3))
    assert (tmp_path / "b.vtt").read_text() == form.format("00:10.000", "00:11.000", "00:10.500")


def test_times_that_cannot_be_moved_stay_and_it_says_so(tmp_path):
    source = put(tmp_path / "a.ttml", ttml('<p begin="1000ms" end="2000ms">go on</p>'))
    (problem,) = written(source, tmp_path / "b.ttml", (0, 1, "come"), move=lambda time: time + 3)
    assert "times cannot be moved" in problem
    assert (tmp_path / "b.ttml").read_text() == source.read_text().replace("go on", "come on")


def test_another_suffix_gets_that_format_with_no_marks(tmp_path):
    source = put(tmp_path / "a.vtt", VTT.format("go on", "<v Bo>no thanks"))
    for name in ("b.txt", "b.srt", "no-suffix"):
        assert not written(source, tmp_path / name, (0, 1, "come"))
    assert (tmp_path / "b.txt").read_text() == "Ann: come on\nBo: no thanks\n"
    assert (tmp_path / "b.srt").read_text().split("\n")[2::4] == ["[Ann] come on", "[Bo] no thanks"]
    assert (tmp_path / "no-suffix").read_text() == source.read_text().replace("go", "come")


@pytest.mark.parametrize(
    ("name", "text", "output", "cause"),
    [
        ("a.txt", "go", "a.txt", "is also an input"),
        ("a.txt", "go", "taken.txt", "already exists"),
        ("a.txt", "go", "b.docx", "cannot make a new .docx"),
        ("a.rtf", r"{\rtf1 go}", "b.rtf", "can be read, but not written"),
        ("a.html", "<p>go</p>", "b.html", "can be read, but not written"),
        ("a.stm", "talk 1 so 0.0 1.0 go\n", "b.stm", "--retime cannot move"),
    ],
)
def test_what_cannot_be_written_is_refused_before_any_work(tmp_path, name, text, output, cause):
    put(tmp_path / "taken.txt", "mine")
    with pytest.raises(UsageError, match=cause):
        written(put(tmp_path / name, text), tmp_path / output, move=lambda time: time)
    assert {path.name for path in tmp_path.iterdir()} == {name, "taken.txt"}


def written_corpus(source, output, **run):
    items = utterances_to_fix(source, [], None, NO_HINTS, None)
    copy = FixedCorpus.of(output, source, items, NO_HINTS)
    copy.check(Run(**run), [source], retime=False)
    edits = [[(1, 2, "she")], [], [(1, 1, "a;b, c")]]
    results = [fixed(item.text, *own, id=item.id) for item, own in zip(items, edits, strict=True)]
    write_output(results_path(output), results)
    assert not copy.write()
    assert [item.text for item in read_corpus(copy.written_to["corpus"])] == [one.text for one in results]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_corpus_keeps_its_layout(tmp_path, layout):
    written_corpus(layout(tmp_path / "corpus"), tmp_path / "out")


@pytest.mark.parametrize("layout", [nemo, spreadsheet])
def test_a_list_that_stands_alone_may_become_one_file(tmp_path, layout):
    source = layout(tmp_path / "corpus")
    written_corpus(source, tmp_path / f"out{source.suffix}")
    assert (tmp_path / f"out{source.suffix}").is_file()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.jsonl", '{"audio": "a.wav", "text": "", "texts": ["go on", "no on"]}\n'),
        ("a.csv", 'audio,text,texts\na.wav,,"[""go on"", ""no on""]"\n'),
    ],
)
def test_an_empty_text_gets_the_merged_one_and_has_no_vote(tmp_path, name, content):
    (item,) = items = utterances_to_fix(source := put(tmp_path / name, content), [], None, NO_HINTS, None)
    assert [one.text for one in item.texts.transcripts] == ["go on", "no on"]
    write_output(results_path(tmp_path / "out"), [fixed(item.text, id=item.id)])
    assert not FixedCorpus.of(tmp_path / "out", source, items, NO_HINTS).write()
    assert read_corpus(tmp_path / "out" / name)[0].text == "go on"


def test_an_earlier_folder_is_whole_until_the_new_one_takes_its_place(tmp_path, monkeypatch):
    def refuse(path, target):
        if path.suffix == ".part" and target == tmp_path / "out":
            raise PermissionError(13, "Permission denied")
        return rename(path, target)

    source, rename = nemo(tmp_path / "corpus"), Path.replace
    written_corpus(source, tmp_path / "out")
    edited = put(tmp_path / "out" / source.name, "mine")
    copy = FixedCorpus.of(
        tmp_path / "out", source, utterances_to_fix(source, [], None, NO_HINTS, None), NO_HINTS
    )
    with monkeypatch.context() as patch, pytest.raises(InputError):
        patch.setattr(Path, "replace", refuse)
        copy.write()
    assert edited.read_text() == "mine"
    assert not copy.write() and len(read_corpus(edited)) == 3
    assert {path.name for path in edited.parent.iterdir()} == {source.name, ".misheard-fix"}
    assert not list(tmp_path.glob(".*"))


def test_files_that_came_into_the_folder_during_the_run_are_not_deleted(tmp_path):
    items = utterances_to_fix(source := nemo(tmp_path / "corpus"), [], None, NO_HINTS, None)
    copy = FixedCorpus.of(tmp_path / "out", source, items, NO_HINTS)
    write_output(results_path(copy.path), [fixed(item.text, id=item.id) for item in items])
    mine = put(tmp_path / "out/notes.txt", "mine")
    with pytest.raises(InputError, match="out"):
        copy.write()
    assert mine.read_text() == "mine"


def leave_state(output, is_finished=True):
    """As a run of `fix` leaves it."""
    with Journal(results_path(output), {"command": "fix"}) as journal:
        journal.extend([fixed("go")])
        if is_finished:
            journal.finish(Tally())


@pytest.mark.parametrize("flag", ["overwrite", "resume"])
@pytest.mark.parametrize("has_same_name", [False, True])
def test_a_state_that_outlived_its_folder_does_not_make_the_users_folder_ours(tmp_path, flag, has_same_name):
    source = nemo(tmp_path / "corpus")
    leave_state(tmp_path / "out")
    mine = put(tmp_path / "out" / (source.name if has_same_name else "notes.txt"), "mine")
    with pytest.raises(UsageError, match="give -o a new folder"):
        written_corpus(source, tmp_path / "out", **{flag: True})
    assert mine.read_text() == "mine"


@pytest.mark.parametrize("flag", ["overwrite", "resume"])
def test_our_folder_is_replaced_only_while_nothing_was_added_to_it(tmp_path, flag):
    source = nemo(tmp_path / "corpus")
    leave_state(tmp_path / "out")
    written_corpus(source, tmp_path / "out")
    put(tmp_path / "out/.DS_Store")
    written_corpus(source, tmp_path / "out", **{flag: True})
    mine = put(tmp_path / "out/more/notes.txt", "mine")
    with pytest.raises(UsageError, match=r"holds more.notes.txt, which misheard did not write"):
        written_corpus(source, tmp_path / "out", **{flag: True})
    assert mine.read_text() == "mine"


@pytest.mark.parametrize(
    "case", ["results are gone", "file came later", "file was there", "run has finished"]
)
def test_resume_replaces_only_the_file_that_the_run_was_to_replace(tmp_path, case):
    source, mine = put(tmp_path / "a.txt", "go"), put(tmp_path / "b.txt", "mine")
    leave_state(mine, is_finished=case == "run has finished")
    then = state_path(results_path(mine)).stat().st_mtime + (5 if case == "file came later" else -5)
    os.utime(mine, (then, then))
    if case == "results are gone":
        results_path(mine).unlink()
    (item,) = utterances_to_fix(tmp_path / "talk.wav", [source], None, NO_HINTS, None)
    copy = FixedTranscript.of(mine, source, item, NO_HINTS, None)
    if case == "file was there":
        copy.check(Run(resume=True), [source], retime=False)
    else:
        with pytest.raises(UsageError, match="already exists"):
            copy.check(Run(resume=True), [source], retime=False)


def test_a_corpus_never_goes_over_the_originals_or_a_folder_of_the_users(tmp_path):
    source, mine = mfa(tmp_path / "corpus"), put(tmp_path / "mine/notes.txt").parent
    for output in (source, source / "new", mine, tmp_path, tmp_path / "out.srt"):
        with pytest.raises(UsageError):
            written_corpus(source, output, overwrite=True)
    listed = hugging_face_json(tmp_path / "hub") / "metadata.jsonl"
    with pytest.raises(UsageError, match="goes with other files"):
        written_corpus(kaldi(tmp_path / "kaldi") / "wav.scp", tmp_path / "out.scp")
    with pytest.raises(UsageError, match="already exists"):
        written_corpus(listed, listed.parent, overwrite=True)


def test_a_terminal_gets_a_word_diff_and_the_doubts_that_are_left(capsys):
    result = fixed("go to the the shop 你们好。", (0, 0, "Now"), (2, 3, ""), (5, 6, "他们好。"))
    doubted = replace(result.words[1], confidence=0.2, heard="no")
    show_fixed(replace(result, words=(result.words[0], doubted, *result.words[2:])), 0.5)
    shown = capsys.readouterr().out
    assert "{+Now+} go to [-the-] the shop [-你-]{+他+}们好。" in shown
    assert shown.split()[-3:] == ["go", "20%", "no"]
