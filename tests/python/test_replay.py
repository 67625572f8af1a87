"""The kernel under the messages that real JupyterLab sent in `test_editing.py`."""

import json
from collections import deque
from pathlib import Path

import pytest

from frontend import Frontend
from recordings import RECORDINGS

NAMES = sorted(path.name for path in RECORDINGS.iterdir())


@pytest.mark.parametrize("name", NAMES)
def test_each_reply_is_the_one_that_the_browser_got(kernel: Frontend, name: str) -> None:
    unanswered: deque[str] = deque()
    for line in Path(RECORDINGS, name).read_text().splitlines():
        message = json.loads(line)
        if message["type"] == "execute_reply":
            answer = kernel.answer(unanswered.popleft())
            assert answer.status == message["status"], answer.text
            continue
        request = kernel.send(message["type"], metadata=message["metadata"], **message["content"])
        if message["type"] == "execute_request":
            unanswered.append(request)
    assert not unanswered
