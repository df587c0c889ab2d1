"""The training of the reader, on a tiny simulated database."""

import numpy as np
import pytest

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Annotations
from cardioclust.ecg.classes import Beat, Rhythm
from cardioclust.ecg.context import NETWORK_FEATURES, tree_features
from cardioclust.ecg.network import KIND, Network, Reader, compress_amplitude
from cardioclust.ecg.prepare import FS
from cardioclust.ecg.reader import annotate, detect_qrs
from cardioclust.evaluation.metrics import event_confusion
from cardioclust.io.models import load_model
from cardioclust.io.output.recordings import write_recording
from cardioclust.pipeline.reader_model import fit_reader_model
from cardioclust.studies.beats.simulation import PEOPLE, holter
from cardioclust.training import marks
from cardioclust.training.augmentation import cut_excerpt
from cardioclust.training.corpus import training_samples
from cardioclust.training.labelled import ANY_RHYTHM, NOT_VENTRICULAR, LabelledEcg, one_of

TINY = {"simulated_records": 6, "waveform_steps": 40, "context_steps": 30}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Simulated records in the place of the QT database. sel302 is kept for scoring."""
    root = tmp_path_factory.mktemp("data")
    (root / "training/qtdb").mkdir(parents=True)
    for seed, name in enumerate(("sel301", "sel302", "sel303")):
        write_recording(holter(name, PEOPLE["two-foci"], 90, seed), root / "training/qtdb")
    return root


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


def test_the_held_out_people_are_never_listed(folder):
    assert [s.record for s in training_samples(folder)["qtdb"]] == ["sel301", "sel303"]


@pytest.mark.slow
def test_a_tiny_training_learns_to_find_a_new_persons_beats(folder, torch, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fit_reader_model(str(folder), TINY, 0, "reader.npz")
    model = load_model("reader.npz", KIND)
    assert model.meta["records"] == {"qtdb": ["sel301", "sel303"]}
    assert set(model.meta["inputs"]["qtdb"]) >= {"sel301.dat", "sel301.atr"}
    ecg, reader = holter("new", PEOPLE["sinus"], 60, 9), Reader.of(model)
    annotated = annotate(ecg, detect_qrs(ecg, reader), reader=reader)
    counts = event_confusion(ecg.reference.annotations["atr"].time_s, annotated.beats.time_s, 0.15)
    assert min(counts.se, counts.ppv) > 0.9


def test_the_exported_trees_give_lightgbms_own_scores(torch):
    from cardioclust.training.sequences import Sequence
    from cardioclust.training.trees import fit_trees, trees_graph

    features = np.random.default_rng(0).normal(size=(NETWORK_FEATURES + 6, 4000)).astype(np.float32)
    classes = np.digitize(features[NETWORK_FEATURES] + features[-1], [-1, 1])
    trees = fit_trees([Sequence("mitdb", features, 1 << classes, classes)], 0)
    (logits,) = Network(trees_graph(trees))(tree_features(features))
    expected = trees.predict(tree_features(features), raw_score=True)
    np.testing.assert_allclose(logits, expected, atol=1e-3)
    assert np.mean(logits.argmax(axis=1) == classes) > 0.85


def test_an_unknown_database_to_leave_out_is_refused(folder, torch):
    with pytest.raises(InputError, match="has no database 'mitbd'"):
        fit_reader_model(str(folder), {"leave_out": ["mitbd"]}, 0, "")


def test_a_stopped_run_goes_on_to_the_same_weights(torch, tmp_path, monkeypatch):
    from cardioclust.training import optimiser

    monkeypatch.setattr(optimiser, "CHECKPOINT_STEPS", 3)

    def fitted(checkpoint, stop_at=None):
        torch.manual_seed(0)
        network = torch.nn.Conv2d(2, 16, (1, 3))

        def losses_at(step):
            if step == stop_at:
                raise KeyboardInterrupt
            asked.append(step)
            return {"size": network(torch.full((1, 2, 1, 9), step + 1.0)).square().mean()}

        optimiser.optimise(network, losses_at, 8, checkpoint)
        return network.weight

    asked = []
    with pytest.raises(KeyboardInterrupt):
        fitted(tmp_path / "checkpoint", stop_at=5)
    resumed = fitted(tmp_path / "checkpoint")
    assert asked == [0, 1, 2, 3, 4, 3, 4, 5, 6, 7]
    assert torch.equal(resumed, fitted(None))


@pytest.mark.parametrize(("leads", "seconds"), [(1, 3), (2, 16), (12, 41)])
def test_onnx_runtime_gives_what_pytorch_does_in_any_order_of_leads(torch, leads, seconds):
    from cardioclust.training.export import onnx_graph
    from cardioclust.training.networks import WaveformNetwork

    network = WaveformNetwork().eval()
    signal = compress_amplitude(
        np.random.default_rng(0).normal(size=(leads, seconds * FS)).astype("f4")
    )
    expected = network(torch.from_numpy(signal), ((leads, 1),))
    found = Network(onnx_graph(network))(signal[::-1])
    for ours, theirs in zip((*found[:2], found[2][::-1]), expected, strict=True):
        np.testing.assert_allclose(ours, theirs.detach(), atol=1e-4)


def test_a_label_costs_minus_the_log_of_the_probability_that_it_allows(torch):
    from cardioclust.training.losses import class_losses

    chances = torch.tensor([0.1, 0.2, 0.3, 0.4]).repeat(3, 1).T[None]
    labels = torch.tensor([[one_of(Rhythm.VT), NOT_VENTRICULAR, ANY_RHYTHM]])
    assert class_losses(chances.log(), labels).neg().exp()[0].tolist() == pytest.approx(
        [0.3, 0.3, 1]
    )


def test_marks_become_labels_that_follow_a_change_of_speed():
    rows = [(0, "+", "(N"), *((t, "N", "") for t in range(1, 9))]
    rows += [(8.5, "V", ""), (9, "V", ""), (9.5, "V", ""), (11, "j", ""), (12, "[", "")]
    rows += [(15, "]", ""), (15.5, "+", "(AFL"), (16, "N", ""), (19, "/", "")]
    time_s, symbol, note = map(np.array, zip(*rows, strict=True))
    signal = np.zeros((1, 20 * FS), np.float32)
    signal[0, 9 * FS] = 1
    record = LabelledEcg("mitdb", "r", signal)
    marks.label_beats(record, Annotations(time_s.astype(float), symbol, note), with_rhythms=True)
    rhythms = [Rhythm.OTHER, Rhythm.VT, Rhythm.VF, Rhythm.AF]
    assert record.rhythm[[16, 36, 52, 68]].tolist() == list(map(one_of, rhythms))
    assert record.beat_labels[-3:].tolist() == list(map(one_of, (Beat.S, Beat.N, Beat.PACED)))
    fast = cut_excerpt(record, 4, 8, 2.0, np.array([0]))
    assert fast.signal.argmax() / FS == 2.5 == fast.beats_s[fast.beat_labels == one_of(Beat.V)][1]
    assert fast.rhythm[10] == one_of(Rhythm.VT) and not fast.marked[18]
