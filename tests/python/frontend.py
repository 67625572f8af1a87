"""Drives a kernel through jupyter_client, as a front end does."""

from contextlib import contextmanager
from dataclasses import dataclass

import psutil
from jupyter_client import BlockingKernelClient, KernelManager
from jupyter_kernel_test.msgspec_v5 import validate_message

from project import PATIENCE


@dataclass
class Answer:
    reply: dict
    messages: list

    @property
    def outputs(self):
        """Without the progress line, which a slow machine may add to any cell."""
        lasting = ("display_data", "execute_result", "error", "stream")
        shown = [message for message in self.messages if message["msg_type"] in lasting]
        return [message for message in shown if not message["content"].get("transient")]

    @property
    def status(self):
        return self.reply["status"]

    def contents(self, kind):
        return [message["content"] for message in self.messages if message["msg_type"] == kind]

    @property
    def kinds(self):
        return [output["msg_type"] for output in self.outputs]

    @property
    def text(self):
        contents = [output["content"] for output in self.outputs]
        shown = [content["data"]["text/plain"] for content in contents if "data" in content]
        return "\n".join(shown + [line for c in contents for line in c.get("traceback", [])])


class Frontend:
    def __init__(self, manager, identity=None):
        self.manager = manager
        self.client = BlockingKernelClient()
        self.client.load_connection_info(manager.get_connection_info())
        self.client.session.session = identity or self.client.session.session
        self.client.start_channels()
        # Nothing is lost once the welcome has come, even if the kernel is busy.
        self.welcome = self.client.get_iopub_msg(timeout=PATIENCE)

    def close(self):
        self.client.stop_channels()

    def send(self, kind, channel="shell", metadata=None, **content):
        message = self.client.session.msg(kind, content, metadata=metadata)
        getattr(self.client, f"{channel}_channel").send(message)
        return message["header"]["msg_id"]

    def submit(self, code, metadata=None, **content):
        return self.send("execute_request", metadata=metadata, code=code, **content)

    def reply(self, request, channel="shell"):
        message = getattr(self.client, f"get_{channel}_msg")(timeout=PATIENCE)
        assert message["parent_header"]["msg_id"] == request
        return message

    def broadcasts(self, request):
        while True:
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request:
                if message["content"].get("execution_state") == "idle":
                    return
                yield message

    def await_broadcast(self, request, kind):
        return next(m for m in self.broadcasts(request) if m["msg_type"] == kind)

    def answer(self, request):
        messages = list(self.broadcasts(request))
        return Answer(self.reply(request)["content"], messages)

    def execute(self, code, metadata=None, **content):
        return self.answer(self.submit(code, metadata, **content))

    def ask(self, kind, channel="shell", **content):
        reply = self.reply(self.send(f"{kind}_request", channel, **content), channel)
        if reply["content"]["status"] == "ok":
            validate_message(reply, f"{kind}_reply")
        return reply["content"]

    def megabytes(self):
        return psutil.Process(self.manager.provisioner.pid).memory_info().rss / 2**20


@contextmanager
def started(folder, session=None, **settings):
    manager = KernelManager(kernel_name="derivant", **settings)
    for name, value in (session or {}).items():
        setattr(manager.session, name, value)
    manager.start_kernel(cwd=str(folder))
    try:
        frontend = Frontend(manager)
        yield frontend
        frontend.close()
    finally:
        manager.shutdown_kernel()
