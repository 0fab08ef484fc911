"""The aaeCAPTCHA paper's tables on our models. It attacks the pools that the parts `strength` and `paper` leave."""

import json
import subprocess
import sys
from typing import Any

from harness import JUDGE, Harness, example, row

TARGET = "facebook/wav2vec2-base-960h"
DEFAULT, PAPER, BPDA = "default-Synthesised", "paper-LibriSpeech", "bpda-LibriSpeech"


def attack(bench: Harness, pool: str, judge: str, clean_ups: str, count: int) -> dict[str, str]:
    """Clips solved and word errors, by clean-up. The manifest has other targets, so a pool's own can attack it."""
    spec = {
        "perturbation": {"targets": ["openai/whisper-tiny"]},
        "evaluation": {"judges": [judge], "cleanUps": clean_ups, "snapToGrammar": False},
        "storage": {"bucket": "unused"},
    }
    manifest = {"apiVersion": "captchapool.io/v1alpha1", "kind": "CaptchaPool", "metadata": {"name": "a"}, "spec": spec}
    folder = bench.results / pool
    (folder / "attack.json").write_text(json.dumps(manifest))
    flags = f"evaluate -f attack.json --store store --keys keys --json --count {count}".split()
    output = subprocess.run([bench.generator, *flags], cwd=folder, check=True, stdout=subprocess.PIPE).stdout
    report = json.loads(output)["judges"][0]
    scores = {
        "clean speech": report["clean"],
        **{one["name"]: one for one in report["cleanUps"]},
        "any": report["best"],
    }
    return {name: f"{score['solved']}/{score['clips']}, {score['wer']:.0%}" for name, score in scores.items()}


def grid(bench: Harness, judge: str, clean_ups: str, pools: list[str], count: int) -> None:
    columns = [attack(bench, pool, judge, clean_ups, count) for pool in pools]
    print()
    row(f"{judge}: solved, WER", *pools)
    for name in columns[0]:
        row(name, *(column[name] for column in columns))


def method_row(name: str, summary: dict[str, Any]) -> None:
    scores = {score["name"]: score for score in summary["recognisers"]}
    cells = [f"{scores[model]['solvedAttempted']}, {scores[model]['wordErrorRate']:.0%}" for model in [TARGET, JUDGE]]
    row(name, summary["attempted"], summary["admitted"], *cells, f"{summary['meanSnrDb']:.1f}")


def tables(bench: Harness, count: int) -> None:
    if not all((bench.results / pool / "store").is_dir() for pool in [DEFAULT, PAPER]):
        sys.exit("Run the parts strength and paper first.")
    paper, corpus = example("paper"), ["--corpus", str(bench.corpus)]
    fgsm = paper.replace("method: PGD", "method: FGSM") + "  admission: {minRate: 0.01}\n"
    row("Method", "Attempted", "Admitted", "Target solves, WER", "Judge solves, WER", "SNR, dB")
    method_row("FGSM", bench.generate("fgsm-LibriSpeech", fgsm, count, "--judge", *corpus).summary)
    method_row("PGD", json.loads((bench.results / PAPER / "summary.json").read_text()))
    grid(bench, TARGET, "Full", [PAPER, DEFAULT], count)
    bench.generate(BPDA, paper.replace("enabled: false", "enabled: true"), count, *corpus)
    grid(bench, TARGET, "Quick", [BPDA], count)
    grid(bench, JUDGE, "Quick", [PAPER, BPDA, DEFAULT], count)
