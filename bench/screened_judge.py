"""whisper-small, spared the attempts on which a quick copy of it comes nowhere near the answer.

Only the real model's transcripts can solve a clip, so this may miss a solve and cannot invent one.
It also skips clean speech, and every attempt at a clip that it has solved.
"""

import json
import shutil
from difflib import SequenceMatcher
from pathlib import Path

import torch
from harness import JUDGE, WAV2VEC2
from models import Whisper, cached, read_wave
from quick_whisper import QuickWhisper
from torch import Tensor
from transformers import Wav2Vec2Config, Wav2Vec2ForCTC

# The share of letters in common with the answer at which the real model listens.
NEAR = 0.8
# A draft of this many letters is abandoned when it has less than this in common with the answer's start.
HOPELESS_LETTERS, HOPELESS = 20, 0.4
MOST_TOKENS = 30
SPEEDS = [0.9, 1, 1.1]


def letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))


def likeness(text: str, answers: list[str]) -> float:
    return max(SequenceMatcher(None, text, answer).ratio() for answer in answers)


def placeholder(folder: Path) -> str:
    """An evaluation needs one local judge. This one has random weights, and costs next to nothing."""
    shutil.copytree(cached(WAV2VEC2), folder, ignore=shutil.ignore_patterns("*.safetensors"))
    config = Wav2Vec2Config(conv_dim=[4] * 7, hidden_size=48, intermediate_size=4, num_hidden_layers=1)
    Wav2Vec2ForCTC(config).save_pretrained(folder)
    return str(folder)


class ScreenedJudge:
    def __init__(self, audition: Path, is_audit: bool) -> None:
        """In an audit the real model hears every attempt, and the log shows what the screen would have missed."""
        self.is_audit = is_audit
        torch.set_num_threads(1)
        clips = map(json.loads, (audition / "clips.jsonl").read_text().splitlines())
        self.clips = [
            (read_wave(audition / f"{one['id']}.wav"), letters(one["answer"])) for one in clips if one["admitted"]
        ]
        self.clean = list(map(read_wave, audition.glob("*.clean.wav")))
        self.solved: set[str] = set()
        self.whisper = Whisper(JUDGE, torch.float32)
        self.quick = QuickWhisper(self.whisper, min((wave for wave, _ in self.clips), key=len))
        self.log = audition / "screen.jsonl"

    def answers(self, wave: Tensor) -> list[str]:
        """A request does not name its clip, so these are of all the clips whose length fits."""
        return [answer for clip, answer in self.clips if any(abs(len(clip) / x - len(wave)) < 3 for x in SPEEDS)]

    def draft(self, wave: Tensor, answers: list[str]) -> str:
        draft = ""
        for draft in map(letters, self.quick.drafts(wave, MOST_TOKENS)):
            starts = [answer[: len(draft)] for answer in answers]
            if len(draft) >= HOPELESS_LETTERS and likeness(draft, starts) < HOPELESS:
                break
        return draft

    def transcribe(self, samples: bytes) -> str:
        wave = torch.frombuffer(bytearray(samples), dtype=torch.int16).float()
        answers = self.answers(wave)
        if not answers:
            return self.whisper.transcribe(wave)
        if (self.solved.issuperset(answers) and not self.is_audit) or any(map(wave.equal, self.clean)):
            return ""
        drafted = likeness(self.draft(wave, answers), answers)
        text = self.whisper.transcribe(wave) if drafted >= NEAR or self.is_audit else ""
        self.solved.add(letters(text))
        with self.log.open("a") as log:
            print(json.dumps({"drafted": drafted, "heard": likeness(letters(text), answers), "text": text}), file=log)
        return text
