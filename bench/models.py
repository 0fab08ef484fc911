"""The targets in PyTorch with transformers, for the peer and for the tests' reference values."""

import os
from pathlib import Path
from typing import Any

import soundfile
import torch
from torch import Tensor
from torch.nn import functional
from transformers import (
    Wav2Vec2CTCTokenizer,
    Wav2Vec2ForCTC,
    WhisperFeatureExtractor,
    WhisperForConditionalGeneration,
    WhisperTokenizer,
)

FULL_SCALE = 32768
SAMPLES_PER_FRAME = 320


def read_wave(path: Path) -> Tensor:
    """In 16-bit units, as the models take it."""
    return torch.from_numpy(soundfile.read(path, dtype="int16")[0]).float()


def cached(name: str) -> Path:
    """The generator's copy. It is named after its commit, so that both sides can use the same weights."""
    return next((Path(os.environ["CAPTCHAPOOL_CACHE"]) / "models" / name).iterdir())


def load(loader: Any, name: str, **options: Any) -> Any:
    cache = Path(os.environ["CAPTCHAPOOL_CACHE"]) / "transformers"
    return loader.from_pretrained(name, revision=cached(name).name, cache_dir=cache, **options)


class Whisper:
    def __init__(self, name: str, dtype: torch.dtype) -> None:
        model = load(WhisperForConditionalGeneration, name, dtype=dtype)
        self.model = model.eval().requires_grad_(False)
        self.extractor = load(WhisperFeatureExtractor, name)
        self.tokenizer = load(WhisperTokenizer, name)
        self.filters = torch.tensor(self.extractor.mel_filters, dtype=torch.float32).T
        self.window = torch.hann_window(400)

    def log_mel(self, wave: Tensor) -> Tensor:
        """The extractor's arithmetic, which it does not offer with a gradient."""
        spectrum = torch.stft(wave / FULL_SCALE, 400, 160, window=self.window, return_complex=True)
        level = (self.filters @ spectrum[:, :-1].abs().square()).clamp(min=1e-10).log10()
        return (torch.maximum(level, level.max() - 8) + 4) / 4

    def states(self, wave: Tensor) -> Tensor:
        """The encoder over the clip's frames and 25 more. Its own forward insists on 30 s."""
        frames = -(-len(wave) // SAMPLES_PER_FRAME) + 25
        padded = functional.pad(wave, (0, frames * SAMPLES_PER_FRAME - len(wave)))
        encoder = self.model.model.encoder
        x = functional.gelu(encoder.conv1(self.log_mel(padded)[None].to(self.model.dtype)))
        x = functional.gelu(encoder.conv2(x)).transpose(1, 2) + encoder.embed_positions.weight[:frames]
        for layer in encoder.layers:
            x = layer(x, None)
        states: Tensor = encoder.layer_norm(x)[0].float()
        return states

    def transcribe(self, wave: Tensor) -> str:
        inputs = self.extractor(wave.numpy() / FULL_SCALE, sampling_rate=16000, return_tensors="pt")
        budget = (len(wave) // 16000 + 2) * 10
        features = inputs.input_features.to(self.model.dtype)
        tokens = self.model.generate(features, language="en", task="transcribe", max_new_tokens=budget)
        return str(self.tokenizer.decode(tokens[0], skip_special_tokens=True)).strip()


class Wav2Vec2:
    def __init__(self, name: str, dtype: torch.dtype) -> None:
        model = load(Wav2Vec2ForCTC, name, dtype=dtype)
        self.model = model.eval().requires_grad_(False)
        self.tokenizer = load(Wav2Vec2CTCTokenizer, name)
        self.encoder = self.model.wav2vec2.encoder
        self.layers = self.encoder.layers
        torch.nn.utils.parametrize.remove_parametrizations(self.encoder.pos_conv_embed.conv, "weight")

    def normalized(self, wave: Tensor) -> Tensor:
        x = wave / FULL_SCALE
        return ((x - x.mean()) / (x.var(correction=0) + 1e-7).sqrt())[None].to(self.model.dtype)

    def states(self, wave: Tensor) -> Tensor:
        """The convolutions and the first four layers."""
        self.encoder.layers = self.layers[:4]
        states: Tensor = self.model.wav2vec2(self.normalized(wave)).last_hidden_state[0].float()
        self.encoder.layers = self.layers
        return states

    def ctc_loss(self, wave: Tensor, transcript: str) -> Tensor:
        labels = self.tokenizer(transcript.upper(), return_tensors="pt").input_ids
        loss: Tensor = self.model(self.normalized(wave), labels=labels).loss
        return loss

    def transcribe(self, wave: Tensor) -> str:
        return str(self.tokenizer.decode(self.model(self.normalized(wave)).logits[0].argmax(-1)))
