import math
from itertools import product

import numpy as np
import pytest
from lattice.small_lattices import sentence_log_prob

from misheard.errors import InputError
from misheard.formats.lattices.arpa import read_arpa

WORDS = ("<s>", "</s>", "a", "b", "c")


def test_kaldis_sentence_costs(shared):
    model = read_arpa(shared / "formats/arpa/kaldi-input.arpa")
    assert sentence_log_prob(model, ["a", "b"]) == pytest.approx(-4.36082, 1e-5)
    assert sentence_log_prob(model, ["b", "b", "b", "a"]) == pytest.approx(-59.2649, 1e-5)


@pytest.mark.parametrize(
    ("name", "size"), [("kaldi-missing_backoffs.arpa", 4), ("turtle.lm", 91), ("104.lm.gz", 9)]
)
def test_irregular_files_load(shared, name, size):
    assert len(read_arpa(shared / "formats/arpa" / name).vocabulary) == size


@pytest.mark.parametrize(
    ("name", "message"), [("kaldi-missing_bos.arpa", "no unigram <s>"), ("106.lm.gz", ":29: .*cut off")]
)
def test_broken_files_do_not(shared, name, message):
    with pytest.raises(InputError, match=message):
        read_arpa(shared / "formats/arpa" / name)


@pytest.mark.parametrize(
    ("line", "message"),
    [("-1 a b c d", "not a 2-gram"), ("nan a a", "not a 2-gram"), ("-1 a z", "'z' is not")],
)
def test_a_bad_line_is_named(tmp_path, line, message):
    (tmp_path / "lm").write_text(
        f"\\data\\\nngram 1=1\nngram 2=1\n\\1-grams:\n-1 a\n\\2-grams:\n{line}\n\\end\\"
    )
    with pytest.raises(InputError, match=f"lm:7: .*{message}"):
        read_arpa(tmp_path / "lm")


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_backing_off_follows_its_definition_even_with_histories_missing(tmp_path, order):
    random = np.random.default_rng(order)
    grams = [
        [g for g in product(WORDS, repeat=n) if n == 1 or random.random() < 0.4] for n in range(1, order + 1)
    ]
    table = {gram: -random.random(2).round(3) for section in grams for gram in section}
    lines = ["\\data\\", *(f"ngram {n}={len(section)}" for n, section in enumerate(grams, 1))]
    for n, section in enumerate(grams, 1):
        lines += [f"\\{n}-grams:", *(f"{table[g][0]} {' '.join(g)} {table[g][1]}" for g in section)]
    (tmp_path / "lm").write_text("\n".join([*lines, "\\end\\"]))
    model = read_arpa(tmp_path / "lm")

    def log10(gram):
        return table[gram][0] if gram in table else table.get(gram[:-1], (0, 0))[1] + log10(gram[1:])

    for words in product(WORDS[2:], repeat=4):
        sentence = ("<s>", *words, "</s>")
        expected = sum(log10(sentence[:end][-order:]) for end in range(2, len(sentence) + 1))
        assert sentence_log_prob(model, words) == pytest.approx(expected * math.log(10), 1e-5)
