from pathlib import Path

import numpy as np
from synthetic import spoken, write_wav

from misheard.batch.job import Job
from misheard.batch.model_choice import ModelChoice
from misheard.records import Utterance
from misheard.tasks.listen.job import Listen
from misheard.tasks.transcribe.job import Transcribe
from misheard.tasks.transcribe.task import TranscribeOptions


def test_an_utterances_channel_outranks_the_option(model, tmp_path):
    yes, stop = spoken("yes"), spoken("commands/stop")
    sides = np.zeros((max(len(yes), len(stop)), 2), np.float32)
    sides[: len(yes), 0], sides[: len(stop), 1] = yes, stop
    call = Utterance(id="a", audio=write_wav(tmp_path / "call.wav", sides), channel=2, recording="r")
    (tmp_path / "words.txt").write_text("yes\nstop\n")
    for task in (Transcribe(TranscribeOptions()), Listen(tmp_path / "words.txt")):
        result = Job(task, ModelChoice(), channel=1).prepare(model, print)(call, call.audio)
        assert (result.text.lower().strip(".!"), result.channel, result.recording) == ("stop", 2, "r")


def test_workers_get_whole_paths_and_names_stay_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("words.txt", "own.json"):
        Path(name).touch()
    choice = ModelChoice(model=Path("whisper-small"), calibration="own.json", cache=Path("new"))
    job = Job(Listen(Path("words.txt")), choice).rooted()
    assert (job.task.grammar, job.choice.cache) == (tmp_path / "words.txt", tmp_path / "new")
    assert (job.choice.calibration, job.choice.model) == (tmp_path / "own.json", Path("whisper-small"))
