"""PocketSphinx, which shares nothing with the targets."""

from pocketsphinx import Decoder

DECODER = Decoder(loglevel="FATAL")


def transcribe(samples: bytes) -> str:
    # Or its estimates of noise and level would carry over from the last clip.
    DECODER.reinit_feat()
    DECODER.start_utt()
    DECODER.process_raw(samples, full_utt=True)
    DECODER.end_utt()
    hypothesis = DECODER.hyp()
    return str(hypothesis.hypstr) if hypothesis else ""
