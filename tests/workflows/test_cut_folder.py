import json

import numpy as np
import pytest
from synthetic import write_wav
from timed_results import timed_result

from misheard.audio.decode import load_audio, utterance_audio
from misheard.errors import UsageError
from misheard.formats.corpora.read import read_corpus
from misheard.tasks.cut.options import CutOptions
from misheard.tasks.cut.task import cutting_of
from misheard.workflows.cut import cut_folder

LINE = '(0.5) "It costs $25./twenty_five_dollars (0.5) Pay me, Ann." (0.5)'
TYPED, SPOKEN = ['"It costs $25.', 'Pay me, Ann."'], ["it costs twenty five dollars", "pay me ann"]
RATE = 22_050
LAYOUTS = ["manifest", "ljspeech", "kaldi", "lhotse", "huggingface"]


def recording(path, channels=1):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (int(4.5 * RATE), channels))
    return write_wav(path, noise, RATE)


def result_for(audio, **fields):
    return timed_result(LINE, **{"id": "talk", "audio_filepath": str(audio)} | fields)


def write(folder, results, layout="manifest", clips=False, skip=pytest.fail):
    recordings = [(result, cutting_of(result, CutOptions(), lambda *_: 0.9)) for result in results]
    return list(cut_folder(folder, layout, clips, CutOptions()).write(recordings, skip))


@pytest.mark.parametrize("channel", [None, 2])
@pytest.mark.parametrize(
    ("layout", "clips"), [*((name, False) for name in LAYOUTS), ("manifest", True), ("kaldi", True)]
)
def test_our_readers_get_back_the_texts_and_the_very_samples(tmp_path, layout, clips, channel):
    audio = recording(tmp_path / "a talk.wav", channel or 1)
    (cutting,) = write(tmp_path / "out", [result_for(audio, channel=channel)], layout, clips)
    items = read_corpus(tmp_path / "out")
    assert [item.text for item in items] == (SPOKEN if layout in ("ljspeech", "kaldi") else TYPED)
    points_into = not clips and (layout == "manifest" or (layout in ("kaldi", "lhotse") and not channel))
    for item, cut in zip(items, cutting.cuts, strict=True):
        assert (item.audio == audio) == points_into
        original = load_audio(audio, offset=cut.offset, duration=cut.duration, channel=channel)
        assert np.array_equal(utterance_audio(item)[:], original[:])


@pytest.mark.parametrize("clips", [False, True])
def test_lhotse_reads_its_layout(tmp_path, clips):
    lhotse = pytest.importorskip("lhotse", reason="Lhotse needs PyTorch, so no extra installs it")
    write(tmp_path / "out", [result_for(recording(tmp_path / "a.wav"), speaker="Ann")], "lhotse", clips)
    parts = [
        lhotse.load_manifest(tmp_path / f"out/{name}.jsonl.gz") for name in ("recordings", "supervisions")
    ]
    lhotse.validate_recordings_and_supervisions(*parts, read_data=True)
    cuts = list(lhotse.CutSet.from_manifests(*parts).trim_to_supervisions())
    said = [cut.supervisions[0] for cut in cuts]
    assert [(one.speaker, one.spoken, one.confidence) for one in said] == [
        ("Ann", text, 0.9) for text in SPOKEN
    ]
    assert cuts[0].load_audio().shape == (1, round(1.9 * RATE))


def test_kaldis_utterances_sort_as_their_speakers_do(tmp_path):
    audio, names = recording(tmp_path / "a.wav"), ["Ann Lee", "Ann", "Ann-Marie"]
    write(tmp_path / "out", [result_for(audio, speaker=name) for name in names], "kaldi")
    rows = [line.split(" ") for line in (tmp_path / "out/utt2spk").read_text().splitlines()]
    assert len(rows) == 6
    assert rows == sorted(rows) == sorted(rows, key=lambda row: row[::-1])


def test_ids_neither_leave_the_folder_nor_meet(tmp_path):
    audio, names = (
        recording(tmp_path / "a.wav"),
        ["../../x", "/etc/x", "a|b\nc", "", "A", "a", "a", "é" * 300],
    )
    write(tmp_path / "out", [result_for(audio, id=name) for name in names], "ljspeech")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.wav", "out"]
    files = {item.audio for item in read_corpus(tmp_path / "out")}
    assert files == set((tmp_path / "out/wavs").iterdir())
    assert len({path.name.lower() for path in files}) == 2 * len(names)


def test_a_picked_track_gets_clips_because_a_manifest_cannot_name_it(tmp_path):
    audio = recording(tmp_path / "a.wav")
    write(tmp_path / "out", [result_for(audio, track=1)])
    row = json.loads((tmp_path / "out/manifest.jsonl").read_text().splitlines()[0])
    assert (row["audio_filepath"], row["source_offset"], row["source_track"]) == (
        "clips/talk-0001.wav",
        0.3,
        1,
    )


def test_a_recording_that_has_gone_does_not_stop_the_rest(tmp_path):
    results, skipped = [result_for(tmp_path / "gone.wav"), result_for(recording(tmp_path / "a.wav"))], []
    assert len(write(tmp_path / "out", results, clips=True, skip=skipped.append)) == 1
    assert ["gone.wav" in cause for cause in skipped] == [True]
    assert [item.text for item in read_corpus(tmp_path / "out")] == TYPED


def test_an_earlier_folder_stays_until_the_new_one_is_whole(tmp_path):
    good = result_for(recording(tmp_path / "a.wav"))
    write(tmp_path / "out", [good])

    def interrupt(cause):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "out", [good, result_for(tmp_path / "gone.wav")], "ljspeech", skip=interrupt)
    assert [item.text for item in read_corpus(tmp_path / "out")] == TYPED
    write(tmp_path / "out", [good], "ljspeech")
    assert not (tmp_path / "out/manifest.jsonl").exists()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.wav", "out"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("lists_its_files", [True, False], ids=["now", "as first released"])
def test_an_earlier_folder_is_replaced_only_while_nothing_was_added_to_it(tmp_path, layout, lists_its_files):
    def write_again():
        write(tmp_path / "out", [result], layout, clips=True)
        note = json.loads((path := tmp_path / "out/.misheard-cut").read_text())
        if not lists_its_files:
            path.write_text(json.dumps({"format": 1, "settings": note["settings"]}))

    result = result_for(recording(tmp_path / "a.wav"))
    write_again()
    write_again()
    mine = recording(tmp_path / "out/mine.wav")
    with pytest.raises(UsageError, match=r"holds mine\.wav, which misheard did not write"):
        write_again()
    assert mine.exists()
