"""PocketSphinx behind the transcription API that `evaluation.endpoints` speaks, on loopback."""

import io
import json
import wave
from collections.abc import Iterator
from contextlib import contextmanager
from email import policy
from email.parser import BytesParser
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from typing import Any

from pocketsphinx import Decoder

DECODER = Decoder(loglevel="FATAL")


def transcribe(file: bytes) -> str:
    with wave.open(io.BytesIO(file)) as audio:
        samples = audio.readframes(audio.getnframes())
    # Or its estimates of noise and level would carry over from the last clip.
    DECODER.reinit_feat()
    DECODER.start_utt()
    DECODER.process_raw(samples, full_utt=True)
    DECODER.end_utt()
    hypothesis = DECODER.hyp()
    return str(hypothesis.hypstr) if hypothesis else ""


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        head = f"Content-Type: {self.headers['Content-Type']}\r\n\r\n".encode()
        form = BytesParser(policy=policy.HTTP).parsebytes(head + self.rfile.read(int(self.headers["Content-Length"])))
        file: Any = next(part for part in form.walk() if part.get_filename()).get_payload(decode=True)
        text = transcribe(file)
        self.send_response_only(200)
        self.end_headers()
        self.wfile.write(json.dumps({"text": text}).encode())


@contextmanager
def serve() -> Iterator[dict[str, Any]]:
    """Yields its entry for a manifest."""
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        yield {"url": url, "model": "pocketsphinx", "requestsPerMinute": 6000}
        server.shutdown()
