import math

import httpx2
import openai
import pysubs2
import pytest
from openai.types.audio import TranscriptionVerbose
from serving import SPEECH, TOKEN

GO = "please do not go into the garden"


def client(server, key=TOKEN):
    direct = httpx2.Client(trust_env=False)
    return openai.OpenAI(base_url=f"{server.url}/v1", api_key=key, max_retries=0, http_client=direct)


def transcribe(server, name="go", key=TOKEN, **options):
    return client(server, key).audio.transcriptions.create(
        file=SPEECH / f"{name}.opus", model="whisper-1", **options
    )


def plain(text):
    return text.strip().lower().replace(",", "").rstrip(".!")


def test_json_has_a_confidence_for_each_word(strict):
    heard = transcribe(strict, language="en", prompt="A garden.", temperature=0.2, include=["logprobs"])
    assert plain(heard.text) == GO == plain(" ".join(word["word"] for word in heard.words))
    assert all(0.5 < word["confidence"] <= 1 for word in heard.words)
    assert "".join(one.token for one in heard.logprobs) == heard.text
    assert math.exp(heard.logprobs[0].logprob) == pytest.approx(heard.words[0]["confidence"])


def test_verbose_json_is_valid_to_the_clients_own_types(strict):
    heard = transcribe(strict, response_format="verbose_json", timestamp_granularities=["word", "segment"])
    TranscriptionVerbose.model_validate(heard.to_dict())
    assert (heard.language, "".join(segment.text for segment in heard.segments).strip()) == (
        "english",
        heard.text,
    )
    times = [time for word in heard.words for time in (word.start, word.end)]
    assert times == sorted(times) and 0 < times[0] == heard.segments[0].start and times[-1] <= heard.duration
    assert heard.words[-1].confidence > 0.5


def test_text_and_subtitles(strict):
    assert plain(transcribe(strict, response_format="text")) == GO
    for kind in ("srt", "vtt"):
        (cue,) = pysubs2.SSAFile.from_string(transcribe(strict, response_format=kind), kind)
        assert plain(cue.text) == GO and cue.start < cue.end


def test_a_stream_of_events(strict):
    *deltas, done = transcribe(strict, stream=True)
    assert done.type == "transcript.text.done"
    assert plain(done.text) == GO == plain("".join(event.delta for event in deltas))


def test_errors_become_the_clients_own(strict):
    with pytest.raises(openai.AuthenticationError):
        transcribe(strict, key="sk-wrong")
    with pytest.raises(openai.BadRequestError, match="response_format") as caught:
        transcribe(strict, response_format="diarized_json")
    assert caught.value.type == "invalid_request_error"
    assert [model.id for model in client(strict).models.list()] == ["misheard"]
