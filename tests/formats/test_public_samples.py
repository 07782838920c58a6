"""Other projects' transcripts and corpora, against the values that their sources state or hold."""

import json
import re

import pytest
from praatio import textgrid

from misheard import Failure, InputError
from misheard.formats.corpora.read import read_corpus
from misheard.formats.transcripts.read import read_transcript
from misheard.workflows.evaluate import evaluate

JFK = "ask not what your country can do for you, ask what you can do for your country."


@pytest.fixture
def formats(shared):
    return shared / "formats"


@pytest.mark.parametrize(
    ("name", "count", "index", "text", "start", "end", "speaker"),
    [
        ("captions_with_bom.vtt", 4, 0, "Caption text #1", 0.5, 7, None),
        ("youtube_dl.vtt", 3, 2, "this will happen is I'm telling", 304.08, 305.069, None),
        ("missing_caption_text.srt", 4, 1, "Caption text #3", 11.89, 16.32, None),
        ("voice-with-two-subclasses.vtt", 1, 0, "That's awesome!", 0, 2, "Joe"),
        ("max-spot-digits.vtt", 1, 0, "Text", 0, 2, None),
        ("whisper-jfk.srt", 1, 0, f"And so my fellow Americans, {JFK}", 0, 11, None),
    ],
)
def test_subtitles(formats, name, count, index, text, start, end, speaker):
    transcript = read_transcript(formats / "subtitles" / name)
    cue = transcript.cues[index]
    assert len(transcript.cues) == count and transcript.text.split()[cue.first : cue.stop] == text.split()
    assert (cue.start, cue.end, cue.speaker) == (start, end, speaker)


def test_a_timing_with_a_dot_for_one_comma_is_an_error_there(formats):
    with pytest.raises(InputError, match=r"invalid_timeframe.srt:6: "):
        read_transcript(formats / "subtitles/invalid_timeframe.srt")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("mary", "mary rolled the barrel"),
        ("mary_longfile_with_negative_zero", "mary rolled the barrel"),
        ("bobby_words_with_newlines", "BOBBY RIPPED THE LEDGER"),
        ("bobby_words_with_newlines_longfile_elan", "BOBBY RIPPED THE LEDGER"),
        ("mfa-61-70968-0000", "HE BEGAN A CONFUSED COMPLAINT"),
    ],
)
def test_textgrids_agree_with_praatio_on_every_tier(formats, name, text):
    path = formats / "textgrid" / f"{name}.TextGrid"
    assert read_transcript(path).text.startswith(text)
    for number, tier in enumerate(textgrid.openTextgrid(str(path), False).tiers, 1):
        if isinstance(tier, textgrid.IntervalTier):
            expected = " ".join(entry.label for entry in tier.entries).split()
            assert read_transcript(path, tier=str(number)).text.split() == expected


def at(document, path):
    for key in path.split("."):
        document = document[int(key) if key.isdigit() else key]
    return document


@pytest.mark.parametrize(
    ("name", "format", "whole_text", "first_confidence", "first_cue"),
    [
        ("whisper-json/openai-whisper-jfk", "whisper", "text", None, (0, None)),
        ("whisper-json/whisper-cpp-jfk", "whisper.cpp", "transcription.0.text", 0.753853, (0, None)),
        ("whisper-json/whisper-timestamped", "whisper", "text", 0.74, (0.12, None)),
        ("whisper-json/whisperx-style", "whisperx", "text", 0.95, (0, "SPEAKER_00")),
        ("cloud-json/aws-transcribe", "aws", "results.transcripts.0.transcript", 1, (0.49, None)),
        ("cloud-json/google-v1", "google", "results.0.alternatives.0.transcript", None, (12.9, None)),
        ("cloud-json/azure-batch", "azure", "recognizedPhrases.0.nBest.0.display", 0.968795, (0.04, "1")),
        (
            "cloud-json/deepgram",
            "deepgram",
            "results.channels.0.alternatives.0.transcript",
            0.9980539,
            (0.08, None),
        ),
        ("cloud-json/assemblyai", "assemblyai", "text", 0.9941, (0.17, "A")),
        ("cloud-json/vosk", "vosk", "text", 1, (0.36, None)),
    ],
)
def test_recognisers(formats, name, format, whole_text, first_confidence, first_cue):
    path = formats / f"{name}.json"
    transcript, words = read_transcript(path), at(json.loads(path.read_bytes()), whole_text).split()
    assert (transcript.format, transcript.text.split()) == (format, words)
    assert (transcript.cues[0].start, transcript.cues[0].speaker) == first_cue
    if first_confidence is None:
        assert transcript.confidences is None
    else:
        assert transcript.confidences[0] == first_confidence
        assert len(transcript.confidences) == len(words) and None not in transcript.confidences


def test_azure_in_real_time(formats):
    transcript = read_transcript(formats / "cloud-json/azure-realtime.json")
    assert transcript.text == "Hello.\nHello hello."
    assert [(cue.start, cue.end, cue.speaker) for cue in transcript.cues] == [
        (0.09, 0.65, "0"),
        (0.69, 1.7, "1"),
    ]


def test_nist_files_as_transcripts(formats):
    def side(name, **options):
        return read_transcript(formats / "ctm-stm" / name, recording="2347", channel=1, **options)

    assert side("lvc_ref.stm").text.startswith("i've um a;s far as i'm concerned\n")
    assert side("lvc_refe.stm").speaker == "2347-a"
    assert side("lvc_hypc.ctm").confidences[:3] == (0.31, 0.1, 0.17)
    assert side("lvc_hyp.ctm").confidences is None
    assert side("test.cantonese.stm").text[:3] == side("test.cantonese.ctm").text[:3] == "食 左"


@pytest.mark.parametrize(
    "name", ["kaldi-data-dir", "lhotse-supervisions.jsonl.gz", "lhotse-recordings.jsonl.gz"]
)
def test_audio_that_a_pipeline_makes_up_is_explained(formats, name):
    items = read_corpus(formats / "manifests" / name)
    assert len(items) == 38 and items[0].id == "lbi-1272-135031-0000"
    assert all(isinstance(item, Failure) and "never runs" in item.error for item in items)


@pytest.mark.parametrize(
    ("name", "count", "audio", "text", "speaker", "duration"),
    [
        ("lhotse-cuts.json", 1, "libri-1088-134315-0000.wav", "EXAMPLE OF TEXT", "libri-spk1", 10),
        ("nemo-manifest.json", 3, "12249_10229_000002.wav", "levantou se muito nervoso", None, 15.35),
        ("common-voice-dev.tsv", 4, "d08.mp3", "nehmen", "72d", None),
        ("ljspeech-metadata.csv", 2, "LJ001-0002", "forgotten too the name of gillian", None, None),
    ],
)
def test_manifests(formats, name, count, audio, text, speaker, duration):
    items = read_corpus(formats / "manifests" / name)
    last = items[-1]
    assert (len(items), last.audio.name, last.speaker, last.duration) == (count, audio, speaker, duration)
    assert last.text.startswith(text)


def test_each_speaker_of_sclites_own_report(formats, tmp_path):
    folder = formats / "ctm-stm"
    rows = re.findall(
        r"\| (\d{4})-([ab]) \| +(\d+) +(\d+) .* (0\.\d+) \|", (folder / "test3b.sys").read_text()
    )
    assert len(rows) == 4
    for recording, side, segments, words, nce in rows:
        for name in ("lvc_ref.stm", "lvc_hypc.ctm"):
            lines = (folder / name).read_text().splitlines(keepends=True)
            own = (line for line in lines if line.lower().split()[:2] == [recording, side])
            (tmp_path / name).write_text("".join(own))
        report = evaluate(tmp_path / "lvc_ref.stm", tmp_path / "lvc_hypc.ctm", resamples=0)
        counts = report["recognition"]["utterances"], report["recognition"]["reference_words"]
        assert counts == (int(segments), int(words))
        assert report["words"]["nce"] == pytest.approx(float(nce), abs=5e-4)
