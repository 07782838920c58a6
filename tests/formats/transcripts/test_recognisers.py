"""The shapes of recognisers' output that the public samples do not cover."""

import json

import pytest

from misheard import InputError
from misheard.formats.transcripts.read import read_transcript


@pytest.fixture
def read(tmp_path):
    def read(*documents, **options):
        lines = (one if isinstance(one, str) else json.dumps(one, indent=1) for one in documents)
        (tmp_path / "a").write_text("\n".join(lines))
        found = read_transcript(tmp_path / "a", **options)
        tokens = found.text.split()
        cues = [(" ".join(tokens[c.first : c.stop]), c.start, c.end, c.speaker) for c in found.cues]
        return found.format, cues or found.text, found.confidences

    return read


def timed(key, score, *words):
    return [{key: text, "start": start, "end": start + 1, score: value} for text, start, value in words]


def test_whisper_and_faster_whisper_in_each_wrapping(read):
    words = timed(
        "word", "probability", (" An", 0, 0.9), (" all", 1, 0.8), ("-female", 2, 0.3), (" team.", 3, 0.7)
    )
    segment = {"id": 0, "start": 0, "end": 4, "text": " An all-female team.", "words": words}
    expected = ("whisper", [("An all-female team.", 0, 4, None)], (0.9, 0.3, 0.7))
    assert (
        read({"text": segment["text"], "segments": [segment]}) == read([segment]) == read(segment) == expected
    )


def test_openais_service_lists_words_beside_segments(read):
    segments = [
        {"start": 0, "end": 1, "text": " Hi,"},
        {"start": 2, "end": 3, "text": " you.", "speaker": "A"},
    ]
    words = timed("word", "unused", ("Hi", 0, 0), ("you", 2, 0))
    cues = [("Hi,", 0, 1, None), ("you.", 2, 3, "A")]
    assert read({"text": "Hi, you.", "segments": segments, "words": words}) == ("whisper", cues, None)
    assert read({"text": " Hi, you."}) == ("text", "Hi, you.", None)


@pytest.mark.parametrize(
    "text",
    [
        "Detected language: English\n[00:00.500 --> 00:02.000]  Hi there",
        "[00:00.500\xa0-->\xa000:02.000]\xa0Hi there",
        "[00:00:00.500 --> 00:00:02.000]  \x1b[38;5;71m Hi\x1b[0m\x1b[38;5;71m there\x1b[0m",
        "[0:00.5 --> 0:02]\nHi there",
        "[0.50s -> 2.00s]  Hi there",
    ],
)
def test_whispers_printed_forms(read, text):
    assert read(text) == ("whisper", [("Hi there", 0.5, 2, None)], None)


def test_whisperx_with_an_unaligned_number_and_a_change_of_speaker(read):
    first, last = timed("word", "score", ("In", 0, 0.5), ("Yes.", 2, 0.75))
    words = [first | {"speaker": "S0"}, {"word": "1984."}, last | {"speaker": "S1"}]
    document = {
        "segments": [{"start": 0, "end": 3, "text": " In 1984. Yes.", "words": words, "speaker": "S0"}]
    }
    assert read(document) == ("whisperx", [("In 1984.", 0, 1, "S0"), ("Yes.", 2, 3, "S1")], (0.5, None, 0.75))


def test_whisper_cpp_joins_tokens_even_if_one_is_half_a_character(tmp_path):
    tokens = b'{"text": " ca", "p": 0.5}, {"text": "f\xc3", "p": 1}, {"text": "\xa9", "p": 1}, {"text": "!", "p": 0}'
    segment = '{"offsets": {"from": 0, "to": 900}, "text": " café!", "tokens": ['.encode() + tokens + b"]}"
    (tmp_path / "a").write_bytes(b'{"systeminfo": "", "transcription": [' + segment + b"]}")
    transcript = read_transcript(tmp_path / "a")
    assert (transcript.text, transcript.confidences) == ("café!", (0.75,))


@pytest.mark.parametrize("wrapping", ["```json\n{}\n```\n", "// exported\n{}"])
def test_json_that_was_pasted_is_not_taken_for_words(read, wrapping):
    assert read(wrapping.format('{"text": "hi"}')) == ("text", "hi", None)


def test_vosks_stream_of_results(read):
    first, second = (
        {"result": timed("word", "conf", word), "text": word[0]} for word in (("a", 0, 1), ("b", 5, 0.5))
    )
    cues = [("a", 0, 1, None), ("b", 5, 6, None)]
    assert read({"partial": "uh"}, first, {"text": ""}, second) == ("vosk", cues, (1, 0.5))


def test_aws_speakers_and_channels(read):
    def item(text, start):
        best = {"confidence": "0.5", "content": text}
        return {
            "start_time": str(start),
            "end_time": str(start + 1),
            "alternatives": [best],
            "type": "pronunciation",
        }

    stop = {"alternatives": [{"confidence": "0.0", "content": "?"}], "type": "punctuation"}
    labels = {
        "segments": [{"items": [{"start_time": f"{n}.0", "speaker_label": f"spk_{n}"}]} for n in (0, 1)]
    }
    results = {"transcripts": [], "items": [item("Hi", 0), item("What", 1), stop], "speaker_labels": labels}
    assert read({"results": results}) == (
        "aws",
        [("Hi", 0, 1, "spk_0"), ("What?", 1, 2, "spk_1")],
        (0.5, 0.5),
    )
    sides = [
        {"channel_label": f"ch_{n}", "items": [item(text, 1 - n)]} for n, text in enumerate(("left", "right"))
    ]
    call = {"results": {"transcripts": [], "channel_labels": {"channels": sides}}}
    assert read(call)[1] == [("right", 0, 1, "channel 2"), ("left", 1, 2, "channel 1")]
    assert read(call, channel=1)[1] == [("left", 1, 2, None)]


def test_googles_summary_of_speakers_does_not_double_the_words(read):
    hi = {"startTime": "0s", "endTime": "1.300s", "word": "hi", "confidence": 0.5}
    you = {"startTime": "1.300s", "endTime": "2s", "word": "you", "confidence": 0}
    results = [{"alternatives": [{"transcript": word["word"], "words": [word]}]} for word in (hi, you)]
    results.append({"alternatives": [{"words": [hi | {"speakerTag": 1}, you | {"speakerTag": 2}]}]})
    cues = [("hi", 0, 1.3, "1"), ("you", 1.3, 2, "2")]
    assert read({"done": True, "response": {"results": results}}) == ("google", cues, (0.5, None))


def test_azures_display_text_takes_the_lowest_confidence_of_what_it_stands_for(read):
    scores = {"it": 0.9, "cost": 0.8, "twenty": 0.7, "five": 0.2, "dollars": 0.6, "today": 0.5}
    words = [{"Word": word, "Confidence": score} for word, score in scores.items()]
    phrase = {
        "Offset": 10**7,
        "Duration": 10**7,
        "NBest": [{"Display": "It cost $25 — today.", "Words": words}],
    }
    assert read(phrase) == ("azure", [("It cost $25 — today.", 1, 2, None)], (0.9, 0.8, 0.2, None, 0.5))


def test_deepgrams_speaker_zero_is_a_speaker(read):
    words = [
        word | {"speaker": n} for n, word in enumerate(timed("word", "confidence", ("a", 0, 1), ("b", 1, 0)))
    ]
    document = {"results": {"channels": [{"alternatives": [{"words": words}]}]}}
    assert read(document) == ("deepgram", [("a", 0, 1, "0"), ("b", 1, 2, "1")], (1, 0))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"status": "error", "text": None, "audio_url": "a"}, "failed or unfinished"),
        ({"colour": "blue"}, "not from a recogniser"),
        ({"results": [{"colour": "blue"}]}, "not from a recogniser"),
        ({"segments": [{"start": "soon", "text": "a"}]}, "\"start\" is 'soon'"),
        ([{"audio_filepath": "a", "text": "b"}] * 2, "as a corpus"),
        ('{"segments": [\n{"text": "cut', "a:2: not valid JSON"),
    ],
)
def test_other_json_is_refused(read, document, message):
    with pytest.raises(InputError, match=message):
        read(document)


def test_a_transformers_pipeline_whose_last_chunk_has_no_end(read):
    chunks = [{"timestamp": [0, 1.5], "text": " Hi there."}, {"timestamp": [2, None], "text": " Bye."}]
    passages = [("Hi there.", 0, 1.5, None), ("Bye.", 2, None, None)]
    assert read({"text": " Hi there. Bye.", "chunks": chunks}) == ("transformers", passages, None)
