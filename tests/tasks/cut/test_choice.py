from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from misheard.tasks.cut.choice import best_clips
from misheard.tasks.cut.options import CutOptions
from misheard.tasks.cut.phrases import Phrase

EIGHTHS = st.integers(1, 24).map(lambda count: count / 8)


@st.composite
def problems(draw):
    phrases, time, passage = [], 0.0, 0
    for at in range(draw(st.integers(0, 7))):
        start = time + draw(EIGHTHS)
        time, passage = start + draw(EIGHTHS), passage + draw(st.sampled_from([0, 0, 0, 0, 1]))
        fault = draw(st.sampled_from([None, None, None, None, "doubted"]))
        times = {"start": start, "end": time, "opens": start, "closes": time}
        phrases.append(Phrase(**times, first=at, stop=at + 1, passage=passage, fault=fault))
    merits = draw(st.lists(st.integers(-5, 5), min_size=len(phrases) + 1, max_size=len(phrases) + 1))
    least = draw(EIGHTHS)
    return phrases, merits, CutOptions(min_seconds=least, max_seconds=least + 3 * draw(EIGHTHS))


def is_allowed(run, options):
    is_joined = all(a.passage == b.passage and b.start - a.end <= 2 for a, b in pairwise(run))
    fits = options.min_seconds <= run[-1].closes - run[0].opens <= options.max_seconds
    return is_joined and fits and not any(phrase.fault for phrase in run)


def every_choice(phrases, options, first=0):
    if first == len(phrases):
        yield []
        return
    yield from every_choice(phrases, options, first + 1)
    for stop in range(first + 1, len(phrases) + 1):
        if is_allowed(phrases[first:stop], options):
            yield from ([range(first, stop), *rest] for rest in every_choice(phrases, options, stop))


@given(problems())
def test_no_other_choice_is_better(problem):
    phrases, merits, options = problem

    def score(clips):
        speech = sum(phrases[at].end - phrases[at].start for clip in clips for at in clip)
        return speech, sum(merits[clip.start] + merits[clip.stop] for clip in clips)

    chosen, choices = best_clips(phrases, merits, options), list(every_choice(phrases, options))
    assert chosen in choices
    assert score(chosen) == max(map(score, choices))
