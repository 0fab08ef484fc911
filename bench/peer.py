"""The recipe of examples/pgd.yaml in PyTorch with transformers: the peer that the generator's speed is held to.

Usage: peer.py bfloat16|float32 RECORDING...   Prints its timings as JSON.
"""

import json
import random
import sys
import time

import soundfile
import torch
from models import Wav2Vec2, Whisper
from pystoi import stoi
from torch import Tensor
from torch.nn import functional

EPSILON, STEPS, ALPHA, MOMENTUM = 350, 50, 40, 0.9
MIN_STOI, AIM_STOI = 0.85, 0.86

Target = Whisper | Wav2Vec2


def stretch(x: Tensor, length: int) -> Tensor:
    """Interpolates the last axis of [channels, time]."""
    stretched: Tensor = functional.interpolate(x[None], size=length, mode="linear")[0]
    return stretched


def clean_up(wave: Tensor) -> Tensor:
    wave = functional.pad(wave, (random.randint(0, 320), 0))
    match random.randrange(6):
        case 0:
            return wave + ((wave / 1024).round() * 1024 - wave).detach()
        case 1:
            keep = torch.fft.rfftfreq(len(wave), 1 / 16000) < random.uniform(2500, 5000)
            filtered: Tensor = torch.fft.irfft(torch.fft.rfft(wave) * keep, len(wave))
            return filtered
        case 2:
            return wave + torch.randn_like(wave) * random.uniform(100, 400)
        case 3:
            return stretch(wave[None], int(len(wave) / random.uniform(0.86, 1.14)))[0]
        case 4:
            window = torch.hann_window(512)
            spectrum = torch.stft(wave, 512, 128, window=window, return_complex=True)
            magnitude = spectrum.abs() + 1e-3
            floor = magnitude.detach().quantile(0.25, dim=1, keepdim=True)
            gain = (1 - 1.5 * floor / magnitude).clamp(min=0.1)
            return torch.istft(spectrum * gain, 512, 128, window=window, length=len(wave))
    return wave


def perturb(clean: Tensor, targets: list[Target]) -> Tensor:
    with torch.no_grad():
        clean_states = [target.states(clean) for target in targets]
    delta = torch.randn_like(clean).sign() * EPSILON / 10
    velocity = torch.zeros_like(clean)
    scale = 1.0
    for step in range(1, STEPS + 1):
        velocity *= MOMENTUM
        delta.requires_grad_()
        for target, reference in zip(targets, clean_states, strict=True):
            states = target.states(clean_up(clean + delta))
            loss = functional.cosine_similarity(states, stretch(reference.T, len(states)).T).mean()
            (gradient,) = torch.autograd.grad(loss, delta)
            velocity += gradient / gradient.abs().mean()
        delta = (delta.detach() - scale * ALPHA * velocity.sign()).clamp(-scale * EPSILON, scale * EPSILON)
        while step % 10 == 0 and scale * 0.95 >= 0.5 and stoi(clean.numpy(), (clean + delta).numpy(), 16000) < AIM_STOI:
            scale, delta = scale * 0.95, delta * 0.95
    return (clean + delta).round()


def main(precision: str, *recordings: str) -> None:
    dtype = getattr(torch, precision)
    targets: list[Target] = [
        Whisper("openai/whisper-tiny", dtype),
        Whisper("openai/whisper-base", dtype),
        Wav2Vec2("facebook/wav2vec2-base-960h", dtype),
    ]
    clips = []
    started = time.perf_counter()
    for path in recordings:
        speech = torch.from_numpy(soundfile.read(path, dtype="float32")[0])
        clean = (speech * 1800 / speech.square().mean().sqrt()).round()
        before = time.perf_counter()
        perturbed = perturb(clean, targets)
        seconds = time.perf_counter() - before
        clarity = float(stoi(clean.numpy(), perturbed.numpy(), 16000))
        clips.append(
            {
                "perturb_seconds": seconds,
                "stoi": clarity,
                "admitted": clarity >= MIN_STOI,
                "heard": [target.transcribe(perturbed) for target in targets],
            }
        )
    print(json.dumps({"seconds": time.perf_counter() - started, "clips": clips}))


if __name__ == "__main__":
    main(*sys.argv[1:])
