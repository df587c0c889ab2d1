"""Run the reader's networks and trees on ONNX Runtime. docs/reader.md describes them."""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np
import onnxruntime

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.large_arrays import large_array
from cardioclust.core.locations import resource
from cardioclust.core.parallel import in_pieces
from cardioclust.core.saved_work import saved
from cardioclust.ecg.classes import BEAT_FRAMES, RHYTHM_FRAMES, Beat, Rhythm
from cardioclust.ecg.prepare import FS, Prepared
from cardioclust.io.models import SavedModel, opened_model

SHIPPED = "reader.npz"
KIND = "ecg reader"
PIECE_S = 300
"""The length of signal that the network reads in one call."""
MARGIN_S = 12
"""Signal on each side of a piece. The network sees about this far."""
PADDING_S = 1
"""Zeros beyond the record's ends, as in training."""


class Network:
    """An ONNX graph with one input. It runs on one thread, so that its sums keep their order."""

    def __init__(self, graph: bytes) -> None:
        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_cpu_mem_arena = False
        self._session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])

    def __call__(self, values: Floats) -> list[Floats]:
        return list(self._session.run(None, {"input": np.ascontiguousarray(values, np.float32)}))


@dataclass(frozen=True)
class Reader:
    """The three models that detect and classify beats."""

    waveform: Network
    context: Network
    trees: Network

    @classmethod
    def of(cls, model: SavedModel) -> "Reader":
        """Load the three ONNX graphs of a saved model."""
        return cls(*(Network(model.arrays[field.name].tobytes()) for field in fields(cls)))


@dataclass(frozen=True)
class Logits:
    """The waveform network's output over a whole record, as log odds."""

    beats: Floats
    """`BEAT_FRAMES` rows a second: that there is a beat, and then each `Beat`."""
    rhythms: Floats
    """`RHYTHM_FRAMES` rows a second: that no lead can be read, and then each `Rhythm`."""
    lead_noise: Floats
    """Seconds by leads: that the lead is noise."""


@cache
def shipped_model() -> SavedModel:
    """Return the saved model that comes with the package."""
    with opened_model(resource(SHIPPED), KIND) as model:
        return model


@cache
def shipped_reader() -> Reader:
    """Return the reader that comes with the package, loaded once."""
    return Reader.of(shipped_model())


def compress_amplitude(signal: Floats) -> Floats:
    """Compress a signal in QRS heights by arcsinh, so that spikes do not dominate the input."""
    return np.asarray(np.arcsinh(2 * signal))


def read_waveform(prepared: Prepared, network: Network) -> Logits:
    """Run the waveform network over a record, a piece at a time."""
    seconds, leads = prepared.scale.shape
    logits = Logits(
        large_array((seconds * BEAT_FRAMES, 1 + len(Beat)), np.float32),
        large_array((seconds * RHYTHM_FRAMES, 1 + len(Rhythm)), np.float32),
        np.zeros((seconds, leads), np.float32),
    )

    def read_piece(first_s: int) -> Logits:
        end_s = min(first_s + PIECE_S, seconds)
        margin_s = min(first_s, MARGIN_S)
        signal = prepared.scaled(first_s - margin_s, end_s + MARGIN_S)
        signal = np.pad(signal, ((0, 0), (PADDING_S * FS, PADDING_S * FS)))
        live = _live_leads(signal)
        beats, rhythms, noise = network(compress_amplitude(signal[live]))

        def unpadded(values: Floats) -> Floats:
            """Cut the margins off channels by frames, and return frames by channels."""
            rate = values.shape[1] * FS // signal.shape[1]
            return values.T[(PADDING_S + margin_s) * rate :][: (end_s - first_s) * rate]

        lead_noise = np.zeros((end_s - first_s, leads), np.float32)
        lead_noise[:, live] = unpadded(noise).reshape(end_s - first_s, -1, len(live)).mean(axis=1)
        return Logits(unpadded(beats[0]), unpadded(rhythms[0]), lead_noise)

    firsts_s = range(0, seconds, PIECE_S)
    pieces = in_pieces(saved(read_piece), firsts_s, "reading the ECG")
    for first_s, piece in zip(firsts_s, pieces, strict=True):
        logits.beats[first_s * BEAT_FRAMES :][: len(piece.beats)] = piece.beats
        logits.rhythms[first_s * RHYTHM_FRAMES :][: len(piece.rhythms)] = piece.rhythms
        logits.lead_noise[first_s : first_s + PIECE_S] = piece.lead_noise
    return logits


def _live_leads(signal: Floats) -> Ints:
    """Return the indices of the leads that are not all zeros, or else of the first."""
    live = np.flatnonzero(signal.any(axis=1))
    return live if len(live) else np.zeros(1, int)
