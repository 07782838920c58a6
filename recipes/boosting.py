"""Blend a scorer's networks with boosted trees. The two err differently, so their mean beats either.

Needs `lightgbm`, which the package itself does not.
"""

from dataclasses import replace

import lightgbm
import numpy as np

from misheard.calibration.scorer import Inputs, Scorer
from misheard.calibration.trees import Trees

SETTINGS = {
    "objective": "cross_entropy",
    "learning_rate": 0.06,
    "num_leaves": 20,
    "feature_fraction": 0.25,
    "lambda_l2": 5,
    "min_data_in_leaf": 30,
    "max_bin": 63,
    "num_threads": 1,
    "verbose": -1,
}


def with_trees(
    scorer: Scorer,
    inputs: Inputs,
    right: np.ndarray,
    weights: np.ndarray | None,
    trees: int,
    share: float = 0.6,
    **settings,
) -> Scorer:
    data = lightgbm.Dataset(scorer.standardised(inputs), np.asarray(right, float), weight=weights)
    fields: dict[str, list] = {"roots": [], "features": [], "values": [], "jumps": []}

    def add(node: dict) -> None:
        place, jump = len(fields["features"]), len(fields["jumps"])
        fields["features"].append(node.get("split_feature", -1))
        fields["values"].append(node["threshold"] if "threshold" in node else node["leaf_value"])
        if "threshold" in node:
            fields["jumps"].append(0)
            add(node["left_child"])
            fields["jumps"][jump] = len(fields["features"]) - place
            add(node["right_child"])

    for tree in lightgbm.train(SETTINGS | settings, data, trees).dump_model()["tree_info"]:
        fields["roots"].append(len(fields["features"]))
        add(tree["tree_structure"])
    return replace(scorer.rescaled(1 - share, 0), trees=Trees.from_dict(fields).times(share))
