import numpy as np
from synthetic import spoken

from misheard.acoustic.clip import Clip


def test_a_tree_of_texts_scores_as_each_does_alone(model):
    decoder = model.networks.decoder
    decoding = decoder.decoding(Clip(spoken("go")))
    texts = [" Please do not go into the", " Please do go into", " Please do not come", " Do"]
    paths, branches = [tuple(decoder.encode(text)) for text in texts], decoding.branches()
    rows = branches.after(paths[:2])
    branches.forget()
    rows |= branches.after([*paths[2:], paths[0][:2], ()])
    for path, row in rows.items():
        alone = decoding.log_probs(list(path))[-1]
        # Eight-bit products round by the largest value of whatever is run together.
        assert np.abs(np.exp(row) - np.exp(alone)).sum() < 0.3
    assert decoder.spell(int(rows[paths[0]].argmax())) == " garden"
