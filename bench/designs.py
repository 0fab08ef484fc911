"""The tables of docs/designs.md: each design's example against its solvers, and the stages of Digits."""

import json
import subprocess
import wave
from pathlib import Path
from statistics import mean
from typing import Any

from harness import Harness, Run, example, row

DESIGNS = ["alphanumeric", "pauses", "math", "character", "categories", "digits"]

# The paper's counts. A clip must pass admission to be stored, so it gets a token perturbation; only
# the bot's score on the clean sources is read.
STAGE = """
apiVersion: captchapool.io/v1alpha1
kind: CaptchaPool
metadata: {name: stage}
spec:
  challenge: {design: Digits, spokenInstructions: false, digits: {stage: STAGE, minCount: 3, maxCount: 4}}
  perturbation: {steps: 2, alpha: 300, epsilon: 600, adaptiveEpsilon: false, targets: [openai/whisper-tiny]}
  admission: {minSTOI: 0}
  storage: {bucket: captchas}
"""


def corpus(harness: Harness, design: str) -> list[str | Path]:
    return ["--corpus", harness.corpus.parent / "sounds"] if design == "categories" else []


def attack(
    harness: Harness, name: str, solvers: list[str], count: int, *flags: str | Path, clean_ups: str = "none"
) -> dict[str, Any]:
    """Two clips a batch lets the perturbed and the clean one share a pass."""
    folder = harness.results / name
    manifest = (folder / "pool.yaml").read_text() + f"  evaluation: {json.dumps({'solvers': solvers})}\n"
    command: list[str | Path] = [harness.generator, "evaluate", "-f", "-", "--store=store", "--keys=keys", "--json"]
    command += [f"--clean-ups={clean_ups}", "--batch-size=2", f"--count={count}", *flags]
    printed = subprocess.run(command, cwd=folder, input=manifest, text=True, stdout=subprocess.PIPE, check=True).stdout
    report: dict[str, Any] = json.loads(printed)
    return report


def describe(harness: Harness, design: str, run: Run) -> None:
    def seconds(clip: dict[str, Any]) -> float:
        with wave.open(str(harness.results / design / "audition" / f"{clip['id']}.wav")) as audio:
            return float(audio.getnframes() / audio.getframerate())

    summary = run.summary
    print(
        f"\n{design}: {mean(map(seconds, run.clips)):.1f} s, {summary['admitted']} of {summary['attempted']} admitted, "
        f"STOI {summary['meanStoi']:.3f}, SNR {summary['meanSnrDb']:.1f} dB\n"
    )


def scores(design: str, report: dict[str, Any]) -> None:
    def cell(score: dict[str, Any]) -> str:
        return f"{score['solved']} of {score['clips']}, WER {score['wer']:.0%}"

    answers = report["blindGuess"] ** (-1 / report["rounds"])
    for judge in report["judges"]:
        row(design, f"1 in {answers:.0f}", judge["name"], cell(judge["clean"]), cell(judge["best"]))


def table(harness: Harness, count: int) -> None:
    for design in DESIGNS:
        describe(harness, design, harness.generate(design, example(design), count, *corpus(harness, design)))
        solvers = ["Network"] if design == "categories" else ["Transcript", "Vocabulary", "Network"]
        solvers += ["Bot"] if design == "digits" else []
        row("Design", "Blind guess", "Solver", "Clean", "Perturbed")
        scores(design, attack(harness, design, solvers, count, *corpus(harness, design)))


def stages(harness: Harness, count: int) -> None:
    flags: list[str | Path] = ["--corpus", harness.corpus.parent / "digits"]
    row("Stage", "Attempted", "Bot solves", "Network solves")
    for stage in range(1, 6):
        run = harness.generate(f"stage-{stage}", STAGE.replace("STAGE", str(stage)), count, *flags)
        judges = attack(harness, f"stage-{stage}", ["Bot", "Network"], count, *flags)["judges"]
        row(stage, run.summary["attempted"], *(f"{judge['clean']['solved']} of {count}" for judge in judges))
