"""What misheard writes, opened by NIST's sclite and by Lhotse, where those are installed."""

import shutil
import subprocess

import pytest
from synthetic import spoken, write_wav

from misheard import Failure, Result, Word
from misheard.formats.corpora.read import open_corpus
from misheard.formats.results.output import write_output


def test_sclite_scores_a_ctm_and_its_confidences(tmp_path):
    sclite = shutil.which("sclite") or shutil.which("sclite", path="/usr/lib/sctk/bin")
    if not sclite:
        pytest.skip("needs sclite, from Debian's sctk package")
    said = {"do": 0.9, "go": 0.8, "ned": 0.2, "now": 0.9}
    words = tuple(Word(word=word, start=n, end=n + 0.5, confidence=said[word]) for n, word in enumerate(said))
    result = Result(
        id="a", audio_filepath="a.wav", text=" ".join(said), confidence=0.1, accepted=False, words=words
    )
    write_output(tmp_path / "a.ctm", [result, Failure(id="b", error="no such file")])
    (tmp_path / "a.stm").write_text("a 1 ann 0 5 do go ted now\n")
    call = [sclite, "-r", "a.stm", "stm", "-h", "a.ctm", "ctm", "-o", "sum", "stdout"]
    report = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    figures = next(line for line in report.split("\n") if "Sum/Avg" in line).replace("|", " ").split()
    # One wrong word of four leaves 3.245 bits, and these confidences 0.948.
    assert (figures[2], figures[4], figures[-1]) == ("4", "25.0", "0.708")


def test_lhotse_loads_the_audio_of_a_filtered_corpus_that_it_wrote(tmp_path):
    lhotse = pytest.importorskip("lhotse", reason="Lhotse needs PyTorch, so no extra installs it")
    recording = lhotse.Recording.from_file(write_wav(tmp_path / "a.wav", spoken("story")))
    supervisions = lhotse.SupervisionSet.from_segments(
        lhotse.SupervisionSegment(
            id=text, recording_id="a", start=start, duration=1.5, text=text, speaker="ann"
        )
        for start, text in ((0.5, "first"), (2.25, "second"))
    )
    recordings = lhotse.RecordingSet.from_recordings([recording])
    lhotse.CutSet.from_manifests(recordings, supervisions).to_file(tmp_path / "cuts.jsonl.gz")
    lhotse.kaldi.export_to_kaldi(recordings, supervisions, tmp_path / "kaldi")
    for source, part in (
        (tmp_path / "cuts.jsonl.gz", tmp_path / "one"),
        (tmp_path / "kaldi", tmp_path / "two"),
    ):
        corpus = open_corpus(source)
        assert [(item.text, item.offset) for item in corpus.items] == [("first", 0.5), ("second", 2.25)]
        part.mkdir()
        corpus.write_part([1], part)
    from_kaldi = lhotse.CutSet.from_manifests(*lhotse.kaldi.load_kaldi_data_dir(tmp_path / "two", 16000)[:2])
    for cuts in (lhotse.load_manifest(tmp_path / "one/cuts.jsonl.gz"), from_kaldi):
        (cut,) = cuts.trim_to_supervisions()
        assert (cut.supervisions[0].text, cut.start, cut.load_audio().shape) == ("second", 2.25, (1, 24000))
