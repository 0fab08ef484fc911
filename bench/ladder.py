"""Each edition against each rung of attackers, as in docs/strength.md. Run it again to resume."""

import json
import subprocess
from typing import Any

from harness import JUDGE, WAV2VEC2, Harness, example, row


def cells(score: dict[str, Any], clean: dict[str, Any]) -> list[str]:
    return [
        f"{clean['solved']} of {clean['clips']}",
        f"{score['solved']} of {score['clips']}",
        f"{score['lower']:.0%} to {score['upper']:.0%}",
        f"{score['uncappedWer']:.0%}",
    ]


def default(bench: Harness, scored: int, taught: int) -> None:
    table(bench, "ladder", example("default"), scored, taught)
    row("A bot with no clean-up", "Caught")
    for model in ["openai/whisper-base", WAV2VEC2, JUDGE]:
        rung = bench.attack("ladder", scored, judges=[model], cleanUps="None")["rungs"][0]
        row(model, f"{rung['caught']} of {rung['clips'] - rung['solved']}")


def second_edition(bench: Harness, scored: int, taught: int) -> None:
    evaluation = {"sample": scored, "cleanUps": "None", "fineTuning": {"clips": [taught]}}
    table(bench, "edition", f"{example('edition-2')}  evaluation: {json.dumps(evaluation)}\n", scored, taught)


def table(bench: Harness, pool: str, manifest: str, scored: int, taught: int) -> None:
    folder = bench.results / pool
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "pool.yaml").write_text(manifest)
    if not (folder / "keys").exists():
        subprocess.run([bench.generator, "keys", "keys"], cwd=folder, check=True, capture_output=True)
    # A named run is done once.
    flags = f"generate -f pool.yaml --store store --keys keys --audition clips --run ladder --count {scored + taught}"
    subprocess.run([bench.generator, *flags.split()], cwd=folder, check=True)
    report = bench.evaluate(pool, f"-f pool.yaml --count {scored}")

    row("Attacker", "Clean speech", "Clips", "95% interval", "Word errors", "Caught", "CPU-minutes")
    for judge in report["judges"]:
        best = min(judge["cleanUps"], key=lambda one: (-one["solved"], one["wer"]))
        row(f"{judge['name']}, {best['name']}", *cells(best, judge["clean"]), "", "")
    tuned = [point for point in report["fineTuning"]["curve"] if point["trainingClips"]]
    for rung in [*report["rungs"][:2], *tuned]:
        caught = f"{rung['caught']} of {rung['clips'] - rung['solved']}"
        minutes = f"{rung.get('cpuMinutes', 0):.1f}"
        row(f"Rung {rung['rung']}: {rung['strategy']}", *cells(rung, rung["clean"]), caught, minutes)
    print(f"The SRoA is {report['rate']['solved']} of {report['rate']['clips']}.")
