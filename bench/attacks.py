"""The aaeCAPTCHA paper's tables on our models. It attacks the pools that the parts `pgd` and `paper` leave."""

import json
import sys
from typing import Any

from harness import JUDGE, WAV2VEC2, Harness, example, row

PGD, PAPER, BPDA = "pgd-Synthesised", "paper-LibriSpeech", "bpda-LibriSpeech"


def attack(bench: Harness, pool: str, judge: str, clean_ups: str, count: int) -> dict[str, str]:
    """Clips solved and word errors, by clean-up."""
    report = bench.attack(pool, count, judges=[judge], cleanUps=clean_ups)["judges"][0]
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
    cells = [f"{scores[model]['solvedAttempted']}, {scores[model]['wordErrorRate']:.0%}" for model in [WAV2VEC2, JUDGE]]
    row(name, summary["attempted"], summary["admitted"], *cells, f"{summary['meanSnrDb']:.1f}")


def tables(bench: Harness, count: int) -> None:
    if not all((bench.results / pool / "store").is_dir() for pool in [PGD, PAPER]):
        sys.exit("Run the parts pgd and paper first.")
    paper, corpus = example("paper"), ["--corpus", str(bench.corpus)]
    fgsm = paper.replace("method: PGD", "method: FGSM") + "  admission: {minRate: 0.01}\n"
    row("Method", "Attempted", "Admitted", "Target solves, WER", "Judge solves, WER", "SNR, dB")
    method_row("FGSM", bench.generate("fgsm-LibriSpeech", fgsm, count, "--judge", *corpus).summary)
    method_row("PGD", json.loads((bench.results / PAPER / "summary.json").read_text()))
    grid(bench, WAV2VEC2, "Full", [PAPER, PGD], count)
    bench.generate(BPDA, paper.replace("enabled: false", "enabled: true"), count, *corpus)
    grid(bench, WAV2VEC2, "Quick", [BPDA], count)
    grid(bench, JUDGE, "Quick", [PAPER, BPDA, PGD], count)
