"""A recogniser behind the transcription API that `evaluation.endpoints` speaks, on loopback."""

import io
import json
import wave
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from email import policy
from email.parser import BytesParser
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from typing import Any


@contextmanager
def serve(name: str, transcribe: Callable[[bytes], str]) -> Iterator[dict[str, Any]]:
    """Yields its entry for a manifest. `transcribe` gets 16-bit samples, one clip at a time."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            head = f"Content-Type: {self.headers['Content-Type']}\r\n\r\n".encode()
            body = self.rfile.read(int(self.headers["Content-Length"]))
            form = BytesParser(policy=policy.HTTP).parsebytes(head + body)
            file: Any = next(part for part in form.walk() if part.get_filename()).get_payload(decode=True)
            with wave.open(io.BytesIO(file)) as audio:
                text = transcribe(audio.readframes(audio.getnframes()))
            self.send_response_only(200)
            self.end_headers()
            self.wfile.write(json.dumps({"text": text}).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield {"url": f"http://127.0.0.1:{server.server_port}", "model": name, "requestsPerMinute": 6000}
        server.shutdown()
