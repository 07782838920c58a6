from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from misheard.formats.transcripts.read import read_transcript
from misheard.records import Transcript
from misheard.tasks.verify.turns import heard_order, with_turns
from misheard.text.tokens import tokenize

WORDS = st.lists(st.sampled_from(["red", "green", "blue", "pink"]), min_size=1, max_size=5)


def spoken_tokens(transcript):
    transcript = Transcript(text=transcript) if isinstance(transcript, str) else transcript
    return [token for token in with_turns(tokenize(transcript.text), transcript) if token.readings]


def reordered(text, heard):
    tokens = spoken_tokens(text)
    return " ".join(tokens[index].text for index in heard_order(tokens, tokenize(heard)))


def test_turns_come_from_labels_and_from_the_speakers_of_cues(tmp_path):
    assert [token.turn for token in spoken_tokens("good morning >> hello >> sit down")] == [0, 0, 1, 2, 2]
    assert {token.turn for token in spoken_tokens("good morning")} == {None}
    cues = enumerate([("Ann", "good"), ("Ann", "morning"), ("Bo", "hello")])
    (tmp_path / "a.vtt").write_text(
        "WEBVTT\n" + "".join(f"\n00:0{n}.000 --> 00:0{n}.900\n<v {who}>{said}\n" for n, (who, said) in cues)
    )
    first, second, third = (token.turn for token in spoken_tokens(read_transcript(tmp_path / "a.vtt")))
    assert first == second != third


def test_a_brief_turn_moves_to_where_it_was_heard_and_a_word_of_the_same_turn_does_not():
    heard = "we could yeah meet on friday"
    assert reordered("we could meet on friday >> yeah", heard) == heard
    assert reordered("we could meet on friday yeah >> fine", heard + " fine") == (
        "we could meet on friday yeah fine"
    )


@given(st.lists(WORDS, min_size=2, max_size=4), WORDS)
def test_each_turn_keeps_its_words_in_order_and_no_move_fits_worse(turns, heard):
    tokens = spoken_tokens(" >> ".join(map(" ".join, turns)))
    order = heard_order(tokens, tokenize(" ".join(heard)))
    assert sorted(order, key=lambda index: tokens[index].turn) == list(range(len(tokens)))
    typed, moved = [token.text for token in tokens], [tokens[index].text for index in order]
    assert Levenshtein.distance(moved, heard) <= Levenshtein.distance(typed, heard)
