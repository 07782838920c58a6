"""Which tokens the audio may decide on. tests/cli/test_real_files.py has the audio decide."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.tasks.verify.optional import with_options
from misheard.text.lexicon import Lexicon

LEXICON = Lexicon()


def options_of(text, lexicon=LEXICON):
    return [" ".join(token.text for token in one.values()) for one in with_options(text, lexicon)[1]]


def masks_of(text):
    return {token.text: token.mask for token in with_options(text, LEXICON)[0] if token.mask}


def says(text, spoken):
    """Whether the tokens, with or without each optional one, can give exactly the spoken words."""
    tokens, options = with_options(text, LEXICON)
    optional = {at: (*token.readings, ()) for one in options for at, token in one.items()}
    rests = {tuple(spoken.split())}
    for at, token in enumerate(tokens):
        ways = optional.get(at) or token.readings or [()]
        rests = {rest[len(way) :] for rest in rests for way in ways if rest[: len(way)] == way}
    return () in rests


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("<i>(SIGHS)</i> Go [door\nslams] on *coughs* now", ["<i>(SIGHS)</i>", "[door slams]", "*coughs*"]),
        (
            "- Grace Young (off): hello\nHOST: hi. Hope Green: yes",
            ["Grace Young", "(off):", "HOST:", "Hope Green:"],
        ),
        ("Come in, all of you, and sit down.\nDOOR SLAMS\nSTOP!", ["DOOR SLAMS"]),
        ("as we saw ¹² above", ["¹²"]),
        ("$5 million to $10 million", ["million"]),
    ],
)
def test_what_is_set_apart_is_optional(text, options):
    assert options_of(text) == options


def test_a_note_in_mandarin_is_one_option():
    assert options_of("你好（笑声）朋友", Lexicon("zh")) == ["（笑 声）"]


@pytest.mark.parametrize(
    "text",
    [
        "He said: go. Remember: stop",
        "NOTHING HERE\nIS LOWER CASE",
        "**go to** the __big__ house, M*A*S*H, 2*3, A* and C#",
        "I--I w--we th--the so--- it was",
        "No.5 and Fig.3, 5 m², 10², x³, 3.14, mp3",
        "5 cats and 6 dogs, 25 to 35, 10-20",
        "one (two three",
    ],
)
def test_ordinary_text_is_read_as_before(text):
    assert with_options(text, LEXICON) == (LEXICON.tokens(text), [])


@pytest.mark.parametrize(
    ("mask", "typed"),
    [
        (
            "bleep",
            r"f*** sh*t, **** ***ing f___ f--k s--- @#$%! s#!t xxx ████ [bleep] [__] [\h__\h] (censored)",
        ),
        ("redaction", "[REDACTED] [PERSON_NAME] [name] <PII>"),
        ("unheard", "[inaudible] (unintelligible) [?] [crosstalk] <unk> (())"),
        (None, "[music] (sighs) [BLANK_AUDIO] [phone] (x) [beeping] [...]"),
    ],
)
def test_masks(mask, typed):
    for token in typed.split():
        assert masks_of(f"it was {token} then") == ({token: mask} if mask else {})


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("it came.¹ Then² it went.”12 away3 now.4,5", "it came then it went away now"),
        ("it came.2", "it came two"),
        ("$0.05 to $0.10", "five to ten cents"),
        ("$0.05-$0.10", "five to ten cents"),
        ("Q2, Q3 and Q4", "q. two three and four"),
        ("$5 to $10 million", "five to ten million dollars"),
        ("$5 million to $10 million", "five to ten million dollars"),
        ("$5M-$10M", "five to ten million dollars"),
        ("3%, 4%, or 5%", "three four or five percent"),
        ("5,000 to 10,000", "five to ten thousand"),
        ("20 basis points to 30 basis points", "twenty to thirty basis points"),
        ("fiscal 2021 and fiscal 2022", "fiscal twenty twenty one and twenty two"),
    ],
)
def test_marks_may_be_silent_and_shared_parts_said_once(text, spoken):
    assert says(text, spoken)


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("$5 to $10", "five to ten"),
        ("25 to 35", "twenty to thirty five"),
        ("21 to 25", "twenty one to five"),
        ("5% or $10", "five or ten dollars"),
        ("$5 million to $10 billion", "five to ten billion dollars"),
        ("Q2 and H3", "q. two and three"),
        ("5% of it and 6%", "five of it and six percent"),
    ],
)
def test_what_is_not_shared_must_be_said(text, spoken):
    assert not says(text, spoken)


PARTS = [*"()[]*_:\n .,-5¹好", "Ann", " to ", "$5", "Q2", "<i>", "inaudible", "million"]


@given(st.lists(st.sampled_from(PARTS), max_size=16).map("".join), st.sampled_from([LEXICON, Lexicon("zh")]))
def test_any_text_keeps_its_tokens(text, lexicon):
    tokens, options = with_options(text, lexicon)
    assert [token.text for token in tokens] == [token.text for token in lexicon.tokens(text)]
    assert all(all(token.readings) for token in tokens)
    assert all(
        token.readings and token.text == tokens[at].text for one in options for at, token in one.items()
    )
