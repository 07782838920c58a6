import runpy
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from synthetic import spoken

from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import read_calibration
from misheard.search.beam import Beam
from misheard.tasks.listen.choice import Choice
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import compiled
from misheard.tasks.listen.inputs import CommandInputs
from misheard.tasks.verify.phone_verdicts import phone_evidence
from misheard.text.tokens import tokenize
from misheard.witnesses.catalogue import catalogue, needing_only
from misheard.witnesses.evidence import gather

TOKENS = tokenize("please do go into the kitchen")
SUBJECTS = {
    "word": ["word"],
    "transcribed": ["word", "transcribed"],
    "keep-words": ["word", "dispute"],
    "keep-gap": ["gap"],
    "missing-phone": ["gap", "missing-phone"],
}


@pytest.fixture(scope="module")
def clip():
    return Clip(spoken("go"))


def test_every_input_that_is_gathered_is_in_the_catalogue(model, clip):
    evidence = gather(list(model.at_hand.values()), clip, TOKENS, model.lexicon)
    audio = CommandAudio(model, clip)
    recognition = compiled(["please do not go into the garden"], model)[0].recognise(audio.scores, Beam())
    gathered = {
        "word": evidence.table.words,
        "gap": evidence.table.gaps,
        "phone": phone_evidence(evidence, model).inputs,
        "command": CommandInputs(Choice(audio, recognition, whisper=True), letters=True).command(),
    }
    for subject, inputs in gathered.items():
        assert len(inputs) > 50
        assert set(inputs) - set(catalogue(subject, model.networks.phones.labels)) == set()


@pytest.mark.parametrize("file", sorted(SHIPPED.glob("*/calibration/**/*.json")), ids=lambda file: file.stem)
def test_every_input_that_a_shipped_calibration_reads_is_in_the_catalogue(model, file):
    for name, scorer in read_calibration(file).scorers.items():
        kind = name.partition("/")[0]
        subjects = ["command"] if kind.startswith("listen") else SUBJECTS.get(kind, [kind])
        known = {one for subject in subjects for one in catalogue(subject, model.networks.phones.labels)}
        assert set(scorer.inputs) - known == set()


@pytest.mark.parametrize("family", ["phones sturdy decoder letters large", "head polyglot polyglot_large"])
def test_any_subset_of_witnesses_gives_just_the_inputs_that_need_no_other(model, clip, family):
    witnesses = [model.at_hand[name] for name in family.split()]
    whole = gather(witnesses, clip, TOKENS, model.lexicon).table
    for size in range(1, len(witnesses)):
        for some in combinations(witnesses, size):
            table, names = gather(some, clip, TOKENS, model.lexicon).table, [one.name for one in some]
            for subject, own, everything in (
                ("word", table.words, whole.words),
                ("gap", table.gaps, whole.gaps),
            ):
                expected = needing_only(subject, everything, names)
                assert set(own) == set(expected)
                assert [name for name in own if not np.allclose(own[name], expected[name], atol=0.01)] == []


def test_the_manuals_list_is_made_from_the_catalogue():
    recipe = runpy.run_path(str(Path(__file__).parents[2] / "recipes/inputs_page.py"))
    assert recipe["PAGE"].read_text(encoding="utf-8") == recipe["page"](), "run recipes/inputs_page.py"
