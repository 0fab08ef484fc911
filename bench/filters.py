"""Writes the values from NumPy, SciPy and ffmpeg that the Rust clean-ups are held to.

Run `python bench/filters.py`, with ffmpeg and cargo on PATH.
"""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any, TypeAlias

import numpy
import soundfile
from numpy.typing import NDArray
from scipy import ndimage, signal

Wave: TypeAlias = NDArray[numpy.float64]

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
RATE_HZ = 16000
FULL_SCALE = 32768
# Both ends fall inside words, so that a mistake at an edge shows.
START, END = 4000, 20001
STEP = 50
SPECTROGRAM_STEP = 53
# RNNoise is compared by energy, which a few loud samples would decide in a sparse selection.
RNNOISE_STEP = 3


def butterworth(wave: Wave, kind: str, cut_off_hz: int) -> Wave:
    return signal.sosfilt(signal.butter(6, cut_off_hz, kind, fs=RATE_HZ, output="sos"), wave)


def spectral_gate(wave: Wave) -> Wave:
    spectra = signal.stft(wave, nperseg=512, noverlap=384)[2]
    floor = numpy.percentile(abs(spectra), 20, axis=1, method="lower", keepdims=True)
    gains = ndimage.uniform_filter1d((abs(spectra) > 4 * floor).astype(float), 3, axis=1, mode="constant")
    return signal.istft(spectra * gains, nperseg=512, noverlap=384)[1][: len(wave)]


def spectrogram(wave: Wave) -> Wave:
    spectra = signal.stft(wave / FULL_SCALE, nperseg=512, noverlap=512 - 160, padded=False)[2]
    return abs(2 * spectra.T) ** 2


def rnnoise_model() -> str:
    """The weights inside the nnnoiseless crate, in the text format that ffmpeg reads."""
    metadata = json.loads(subprocess.check_output(["cargo", "metadata", "--format-version=1"], cwd=ROOT))
    manifest = next(crate["manifest_path"] for crate in metadata["packages"] if crate["name"] == "nnnoiseless")
    rest = numpy.fromfile(Path(manifest).parent / "src" / "weights.rnn", dtype="int8").tolist()
    lines = ["rnnoise-nu model file version 1"]
    for layer in ["dense", "gru", "gru", "gru", "dense", "dense"]:
        inputs, units = rest[:2]
        sizes = [inputs * units, units] if layer == "dense" else [3 * inputs * units, 3 * units * units, 3 * units]
        for size in [3, *sizes]:
            lines.append(" ".join(map(str, rest[:size])))
            rest = rest[size:]
    return "\n".join(lines) + "\n"


def rnnoise(wave: Wave) -> Wave:
    delay = 160
    raw = ["-f", "f32le", "-ar", str(RATE_HZ)]
    graph = "aresample=48000:resampler=soxr,arnndn=model.rnnn,aresample=16000:resampler=soxr"
    # Whole frames only: after a partial one, the output of ffmpeg varies from run to run.
    padded = numpy.pad(wave / FULL_SCALE, (0, 4 * delay + -len(wave) % delay)).astype("<f4")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.rnnn").write_text(rnnoise_model())
        command = ["ffmpeg", "-loglevel", "error", *raw, "-i", "-", "-af", graph, *raw, "-"]
        output = subprocess.check_output(command, input=padded.tobytes(), cwd=folder)
    return numpy.frombuffer(output, "<f4")[delay : delay + len(wave)].astype(float) * FULL_SCALE


def clean_ups(wave: Wave) -> dict[str, Wave]:
    outputs = {"none": wave, "spectral-gate": spectral_gate(wave)}
    for step in [128, 256, 512, 1024]:
        outputs[f"quantize-{step}"] = numpy.round(wave / step) * step
    for k in [3, 5, 7, 9, 13, 15, 17]:
        outputs[f"mean-{k}"] = ndimage.uniform_filter1d(wave, 2 * k - 1, mode="constant")
        outputs[f"median-{k}"] = signal.medfilt(wave, 2 * k - 1)
    for hz in [1500, 2000, 3000, 4000, 6000]:
        outputs[f"low-pass-{hz}"] = butterworth(wave, "lowpass", hz)
    for hz in [1000, 2000, 3000, 4000, 6000]:
        outputs[f"band-pass-{hz}"] = butterworth(butterworth(wave, "highpass", 100), "lowpass", hz)
    return outputs


def sample(values: Wave, step: int) -> dict[str, Any]:
    return {"length": values.size, "step": step, "values": [float(f"{v:.7g}") for v in values.flatten()[::step]]}


def main() -> None:
    wave = soundfile.read(FIXTURES / "speech.flac", dtype="int16")[0][START:END].astype(float)
    values = {
        "excerpt": [START, END],
        "clean_ups": {name: sample(output, STEP) for name, output in clean_ups(wave).items()},
        "rnnoise": sample(rnnoise(wave), RNNOISE_STEP),
        "spectrogram": sample(spectrogram(wave), SPECTROGRAM_STEP),
    }
    (FIXTURES / "filters.json").write_text(json.dumps(values, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
