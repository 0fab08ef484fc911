"""The figures of docs/grid.md. The first step trains the generator of tiles, as a new pool's would."""

from statistics import mean

from designs import attack
from harness import Harness, example, row


def table(harness: Harness, count: int) -> None:
    run = harness.generate("grid", example("grid"), count)
    perturbing = mean(clip["perturb_seconds"] for clip in run.clips)
    row("Admitted", "Seconds a grid", "Of which perturbing")
    row(f"{count} of {run.summary['attempted']}", f"{run.summary['seconds'] / count:.2f}", f"{perturbing:.2f}")
    report = attack(harness, "grid", ["Transcript", "Network"], count, clean_ups="quick")
    row("Solver", "Clean", "Perturbed", "With the best clean-up for each grid")
    for judge in report["judges"]:
        scores = [judge["clean"], judge["cleanUps"][0], judge["best"]]
        row(judge["name"], *(f"{score['solved']} of {count}, {score['wer']:.0%} of tiles wrong" for score in scores))
