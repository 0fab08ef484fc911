"""The default recipe's tables in docs/strength.md."""

from statistics import mean
from typing import Any

from harness import JUDGE, WAV2VEC2, Harness, Run, example, row, share

SPEECH = ["LibriSpeech", "Synthesised"]
WHISPERS = ["openai/whisper-tiny", "openai/whisper-base"]


def cell(score: dict[str, Any]) -> str:
    return f"{score['solved']} of {score['clips']}, {score['wer']:.0%}"


def scores(pool: str, report: dict[str, Any]) -> None:
    row(pool, "Clean speech", "No clean-up", "The best for each clip", "The best one for all")
    for judge in report["judges"]:
        best = min(judge["cleanUps"], key=lambda one: (-one["solved"], one["wer"]))
        cells = map(cell, [judge["clean"], judge["cleanUps"][0], judge["best"]])
        row(judge["name"], *cells, f"{best['name']}: {cell(best)}")


def describe(pool: str, run: Run) -> None:
    summary = run.summary
    row(pool, "Attempted", "Admitted", "STOI, attempted", "STOI, admitted", "Least", "SNR, dB")
    row(
        "",
        summary["attempted"],
        share(summary["admitted"], summary["attempted"]),
        f"{mean(clip['stoi'] for clip in run.clips):.3f}",
        f"{summary['meanStoi']:.3f}",
        f"{min(clip['stoi'] for clip in run.clips if clip['admitted']):.3f}",
        f"{summary['meanSnrDb']:.1f}",
    )


def default(bench: Harness, count: int) -> None:
    for speech in SPEECH:
        pool, flags = f"default-{speech}", ["--corpus", str(bench.corpus)] if speech == "LibriSpeech" else []
        describe(pool, bench.generate(pool, example("default"), count, *flags))
        scores(pool, bench.attack(pool, count, judges=[JUDGE, WAV2VEC2], cleanUps="Quick", snapToGrammar=True))


def clean_ups(bench: Harness, count: int) -> None:
    """All 43, on the pools that `default` leaves."""
    for speech in SPEECH:
        pool = f"default-{speech}"
        scores(pool, bench.attack(pool, count, judges=[JUDGE, WAV2VEC2], cleanUps="Full", snapToGrammar=True))


def unknown(bench: Harness, count: int) -> None:
    """Each family attacks clips that were made and admitted without it."""
    import sphinx_judge  # Only this part needs the peer's packages.

    with sphinx_judge.serve() as endpoint:
        for pool, left_out, judge in [("no-wav2vec2", [WAV2VEC2], WAV2VEC2), ("no-whisper", WHISPERS, JUDGE)]:
            lines = example("default").splitlines(keepends=True)
            manifest = "".join(line for line in lines if line.strip("- \n") not in left_out)
            describe(pool, bench.generate(pool, manifest, count, "--corpus", bench.corpus))
            scores(pool, bench.attack(pool, count, judges=[judge], endpoints=[endpoint], cleanUps="Quick"))
