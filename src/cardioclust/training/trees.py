"""Fit the boosted trees that give a second opinion on normal, S and V beats.

They see how a beat compares with the record's own, and not what the waveform network took it for.
So they err in other places than the networks do.
"""

import lightgbm
import numpy as np
import pandas as pd
from onnx import TensorProto, helper

from cardioclust.core.arrays import Floats, Ints
from cardioclust.ecg.classes import TREE_CLASSES, Beat
from cardioclust.ecg.context import tree_features
from cardioclust.training.export import OPSET
from cardioclust.training.labelled import one_of
from cardioclust.training.sequences import Sequence

HOLTERS = ("mitdb", "svdb", "qtdb")
NON_HOLTER_SHARE = 0.4
"""The share of the beats that is taken from other databases, which seldom mark single beats."""
NORMAL_SHARE = 0.12
"""The share of the normal beats that is taken."""
NORMAL_WEIGHT = 0.5 / NORMAL_SHARE
"""The weight of a normal beat, which makes up for half of that subsampling."""
ROUNDS = 150
"""The number of boosting rounds."""
SETTINGS = {
    "objective": "multiclass",
    "num_class": len(TREE_CLASSES),
    "num_leaves": 24,
    "learning_rate": 0.1,
    "feature_fraction": 0.35,
    "min_data_in_leaf": 60,
    "lambda_l2": 10,
    "max_bin": 63,
    "extra_trees": True,
    "num_threads": 1,
    "deterministic": True,
    "force_row_wise": True,
    "verbose": -1,
}


def fit_trees(sequences: list[Sequence], seed: int) -> lightgbm.Booster:
    """Train LightGBM trees to tell N, S and V beats apart."""
    rng = np.random.default_rng(seed)
    parts = zip(*(_examples(sequence, rng) for sequence in sequences), strict=True)
    features, classes, weights = map(np.concatenate, parts)
    examples = lightgbm.Dataset(features, classes, weight=weights)
    return lightgbm.train(SETTINGS | {"seed": int(rng.integers(2**31))}, examples, ROUNDS)


def _examples(sequence: Sequence, rng: np.random.Generator) -> tuple[Floats, Ints, Floats]:
    """Sample beats whose class is known, and return their features, classes and weights."""
    known = [sequence.labels == one_of(beat) for beat in TREE_CLASSES]
    classes = np.argmax(known, axis=0)
    shares = np.mean(known, axis=1)
    chances = np.any(known, axis=0) * np.where(classes == Beat.N, NORMAL_SHARE, 1)
    database_share = 1 if sequence.database in HOLTERS else NON_HOLTER_SHARE
    taken = rng.random(len(classes)) < chances * database_share
    # One person's thousand ectopic beats teach less than ten people's hundred.
    weights = np.where(classes == Beat.N, NORMAL_WEIGHT, (0.05 / (shares[classes] + 0.02)) ** 0.4)
    return tree_features(sequence.features)[taken], classes[taken], weights[taken]


def trees_graph(trees: lightgbm.Booster) -> bytes:
    """Export the trees as an ONNX graph from (beats, features) to logits of `TREE_CLASSES`."""
    nodes = trees.trees_to_dataframe().set_index("node_index")
    number = nodes.groupby("tree_index").cumcount()
    is_leaf = nodes.left_child.isna()
    leaves = nodes[is_leaf]
    columns = pd.Index(trees.feature_name())
    ensemble = helper.make_node(
        "TreeEnsembleRegressor",
        ["input"],
        ["logits"],
        domain="ai.onnx.ml",
        n_targets=len(TREE_CLASSES),
        nodes_treeids=nodes.tree_index.tolist(),
        nodes_nodeids=number.tolist(),
        nodes_modes=np.where(is_leaf, "LEAF", "BRANCH_LEQ").tolist(),
        nodes_featureids=columns.get_indexer(nodes.split_feature).clip(0).tolist(),
        nodes_values=nodes.threshold.astype(float).fillna(0).tolist(),
        nodes_truenodeids=number.reindex(nodes.left_child, fill_value=0).tolist(),
        nodes_falsenodeids=number.reindex(nodes.right_child, fill_value=0).tolist(),
        target_treeids=leaves.tree_index.tolist(),
        target_nodeids=number[is_leaf].tolist(),
        target_ids=(leaves.tree_index % len(TREE_CLASSES)).tolist(),
        target_weights=leaves.value.astype(float).tolist(),
    )
    features, logits = (
        helper.make_tensor_value_info(name, TensorProto.FLOAT, ["beats", size])
        for name, size in (("input", len(columns)), ("logits", len(TREE_CLASSES)))
    )
    opsets = [helper.make_opsetid("", OPSET), helper.make_opsetid("ai.onnx.ml", 3)]
    graph = helper.make_graph([ensemble], "trees", [features], [logits])
    return bytes(helper.make_model_gen_version(graph, opset_imports=opsets).SerializeToString())
