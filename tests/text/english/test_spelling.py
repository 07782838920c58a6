import pytest

from misheard.text.english.spelling import canonical, spellings

PAIRS = """colour/color unfavourable/unfavorable neighbour's/neighbor's realise/realize criticised/criticized
organisations/organizations analyse/analyze centre/center centred/centered travelled/traveled grey/gray
defence/defense catalogue/catalog fulfil/fulfill ploughed/plowed practising/practicing"""
ALONE = "four for hour tour filled filed prise prize advise surprize size seize acre story wise exercize rise"


@pytest.mark.parametrize("pair", PAIRS.split())
def test_variants_find_each_other(pair):
    british, american = pair.split("/")
    assert spellings(british) == (british, american)
    assert spellings(american) == (american, british)
    assert canonical(british) == canonical(american) == american


@pytest.mark.parametrize("word", ALONE.split())
def test_homophones_and_misspellings_stand_alone(word):
    assert spellings(word) == (word,)


def test_a_word_with_other_senses_does_not_gain_the_british_form():
    assert spellings("tyre") == ("tyre", "tire")
    assert spellings("tire") == ("tire",)
