"""What JupyterLab was seen to send. `pytest test_editing.py --record` writes it again."""

import json
import re
import struct
from itertools import pairwise
from pathlib import Path
from typing import Any

from jupyterlab_driver import Lab

RECORDINGS = Path(__file__).with_name("recorded")
KEPT = ("execute_request", "comm_open", "comm_close")
UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class Recorder:
    """Listens to the web sockets that the page opens from now on."""

    def __init__(self, lab: Lab) -> None:
        self.messages: list[dict[str, Any]] = []

        def listen(socket) -> None:
            if "/api/kernels/" in socket.url:
                socket.on("framesent", self.take)
                socket.on("framereceived", self.take)

        lab.page.on("websocket", listen)

    def take(self, frame: bytes) -> None:
        # jupyter_server's format: a count, that many offsets, and the parts between them.
        _, _, *offsets = struct.unpack_from("<7Q", frame)
        parts = (json.loads(frame[start:end]) for start, end in pairwise(offsets))
        header, _, metadata, content = parts
        kind = header["msg_type"]
        if kind in KEPT:
            self.messages.append({"type": kind, "metadata": metadata, "content": content})
        elif kind == "execute_reply":
            self.messages.append({"type": kind, "status": content["status"]})

    def save(self, name: str) -> None:
        numbers: dict[str, int] = {}
        text = "".join(json.dumps(message) + "\n" for message in self.messages)
        text = UUID.sub(lambda found: f"id-{numbers.setdefault(found[0], len(numbers))}", text)
        (RECORDINGS / f"{name}.jsonl").write_text(text)
