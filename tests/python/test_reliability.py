"""Nothing that a client does ends the kernel. Each test starts its own, on loopback or ipc."""

import json
import socket
import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryDirectory

import psutil
import pytest
import zmq

from frontend import Frontend, started
from project import ARITHMETIC, ENDLESS, PATIENCE, wait_until

GREETING = b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(52, b"\0")
READY = b"\x04\x1c\x05READY\x0bSocket-Type\0\0\0\x06DEALER"


@pytest.fixture
def connect(kernel):
    """Opens a bare ZeroMQ socket to one of the kernel's channels."""
    context = zmq.Context()

    def opened(kind, channel, **options):
        peer = context.socket(kind)
        for name, value in {"rcvtimeo": PATIENCE * 1000, **options}.items():
            setattr(peer, name, value)
        peer.connect(f"tcp://127.0.0.1:{getattr(kernel.manager, f'{channel}_port')}")
        return peer

    yield opened
    context.destroy(linger=0)


def is_well(frontend):
    return frontend.execute("evaluate 42;").text == "42"


def test_ipc_survives_a_restart(tmp_path):
    # A socket's path must be short.
    with TemporaryDirectory() as short, started(tmp_path, transport="ipc", ip=f"{short}/k") as k:
        assert is_well(k)
        k.manager.restart_kernel()
        after = Frontend(k.manager)
        assert is_well(after)
        after.close()


@pytest.mark.parametrize("session", [{"signature_scheme": "hmac-sha512"}, {"key": b""}])
def test_other_ways_of_signing(tmp_path, session):
    with started(tmp_path, session) as kernel:
        assert is_well(kernel)


def test_a_kernel_that_cannot_start_says_why(kernel, derivant, tmp_path):
    taken = kernel.manager.connection_file
    assert "cannot listen" in derivant("kernel", taken, status=2).stderr
    connection = {**kernel.manager.get_connection_info(), "key": "k", "signature_scheme": "rot13"}
    (tmp_path / "odd.json").write_text(json.dumps(connection))
    assert "`rot13` is not supported" in derivant("kernel", "odd.json", status=2).stderr
    (tmp_path / "empty.json").write_text("{}")
    assert "not a Jupyter connection file" in derivant("kernel", "empty.json", status=2).stderr


def test_the_heartbeat_and_control_channel_answer_during_a_run(kernel, connect):
    kernel.await_broadcast(kernel.submit(ENDLESS), "update_display_data")
    heart = connect(zmq.REQ, "hb")
    heart.send(b"\x00anything\xff")
    assert heart.recv() == b"\x00anything\xff"
    assert kernel.ask("kernel_info", "control")["protocol_version"] == "5.5"


@pytest.mark.parametrize("channel", ["shell", "control"])
def test_bad_messages_are_ignored(kernel, connect, channel):
    session = kernel.client.session
    good = session.serialize(session.msg("shutdown_request", {"restart": False}))

    def signed(*parts):
        return [good[0], session.sign(parts), *parts]

    peer = connect(zmq.DEALER, channel)
    for frames in (
        [b""],
        good[1:],
        good[:-1],
        [good[0], b"", *good[2:]],
        [good[0], b"0" * 64, *good[2:]],
        [good[0], b"\xff", *good[2:]],
        [*good[:-1], b'{"restart": true}'],
        signed(b"\xff", *good[3:]),
        signed(b"[" * 100_000, *good[3:]),
        signed(b'{"msg_type": 3}', *good[3:]),
    ):
        peer.send_multipart(frames)
    session.send(peer, "kernel_info_request", {})
    assert session.recv(peer, mode=0)[1]["msg_type"] == "kernel_info_reply"
    assert is_well(kernel)


def test_a_request_with_bad_content_gets_an_error_reply(kernel):
    for kind, content in (
        ("execute", {}),
        ("execute", {"code": 3}),
        ("complete", {"code": "", "cursor_pos": -1}),
        ("history", {"hist_access_type": "psychic"}),
        ("unheard_of", {}),
    ):
        reply = kernel.ask(kind, **content)
        assert (reply["status"], reply["ename"]) == ("error", "BadRequest")
    assert is_well(kernel)


@pytest.mark.parametrize("channel", ["shell", "control", "iopub", "stdin", "hb"])
def test_bad_frames_close_only_their_own_connection(kernel, channel):
    oversized = [GREETING + READY + b"\x02" + (2**n).to_bytes(8, "big") for n in (33, 50, 63)]
    endless = GREETING + READY + b"\x01\x00" * 5000
    for stream in (*oversized, endless, b"GET / HTTP/1.1\r\n" * 10, GREETING + b"\x04\x01\xff"):
        port = getattr(kernel.manager, f"{channel}_port")
        peer = socket.create_connection(("127.0.0.1", port), timeout=PATIENCE)
        with peer, suppress(ConnectionError):
            peer.sendall(stream)
            while peer.recv(4096):
                pass
    assert is_well(kernel)


def test_a_cell_past_the_size_limit_is_told_so(kernel):
    answer = kernel.execute("evaluate 1;" + " " * (17 << 20))
    assert answer.status == "error"
    assert "16 MB" in answer.reply["evalue"]
    assert is_well(kernel)


def test_a_stalled_subscriber_holds_up_nobody(kernel, connect):
    stalled = connect(zmq.SUB, "iopub", subscribe=b"", rcvhwm=1, rcvbuf=4096)
    assert b"iopub_welcome" in b"".join(stalled.recv_multipart())
    # Each cell is broadcast back, which is far more than the network will buffer.
    for number in range(120):
        assert kernel.execute(f"evaluate {number};" + " " * (1 << 20)).text == str(number)
    assert kernel.megabytes() < 100


def test_two_clients_share_a_session_and_get_their_own_replies(kernel):
    other = Frontend(kernel.manager)
    kernel.execute("let shared = 5;")
    pairs = [(kernel, "evaluate shared;", "5"), (other, "evaluate shared + 1;", "6")] * 20
    requests = [client.submit(code) for client, code, _ in pairs]
    for (client, _, value), request in zip(pairs, requests, strict=True):
        assert client.answer(request).text == value
    failing, innocent = kernel.submit("evaluate nonsense;"), other.submit("evaluate 1;")
    assert (kernel.answer(failing).status, other.answer(innocent).status) == ("error", "ok")
    other.close()


def test_a_client_that_reconnects_in_mid_run_gets_the_reply(kernel):
    first = Frontend(kernel.manager, identity="tab")
    request = first.submit(ENDLESS)
    first.await_broadcast(request, "update_display_data")
    first.close()
    again = Frontend(kernel.manager, identity="tab")
    again.await_broadcast(request, "update_display_data")
    again.ask("interrupt", "control")
    assert again.answer(request).reply["ename"] == "Interrupted"
    assert is_well(again)
    again.close()


def test_connections_that_close_leave_nothing_open(kernel):
    process = psutil.Process(kernel.manager.provisioner.pid)

    def visit():
        visitor = Frontend(kernel.manager)
        assert is_well(visitor)
        visitor.close()

    assert is_well(kernel)
    before = process.num_fds()
    for _ in range(10):
        visit()
    wait_until(lambda: process.num_fds() <= before + 5)


def test_memory_is_small_when_idle_and_flat_over_ten_thousand_cells(kernel):
    assert is_well(kernel)
    assert kernel.megabytes() < 20

    def run(numbers):
        for n in numbers:
            code = ARITHMETIC if n % 10 == 0 else f"let x = {n}; evaluate `{n} + 1` in Arith;"
            # Half of the requests name no cell, as from a console.
            assert kernel.execute(code, {"cellId": f"{n % 10}"} if n % 2 else None).status == "ok"
        return kernel.megabytes()

    warm = run(range(2_000))
    assert run(range(2_000, 10_000)) < warm + 3


def test_a_restart_gives_a_fresh_session(kernel):
    kernel.execute("let x = 1;")
    kernel.manager.restart_kernel()
    after = Frontend(kernel.manager)
    answer = after.execute("evaluate x;")
    assert (answer.status, answer.reply["execution_count"]) == ("error", 1)
    after.close()


@pytest.mark.parametrize("channel", ["control", "shell"])
def test_shutdown_is_answered_before_the_kernel_exits(kernel, channel):
    if channel == "control":
        kernel.await_broadcast(kernel.submit(ENDLESS), "update_display_data")
    assert kernel.ask("shutdown", channel, restart=True) == {"status": "ok", "restart": True}
    assert kernel.manager.provisioner.process.wait(PATIENCE) == 0


def test_the_kernel_exits_when_its_parent_dies():
    launcher = f"""
from jupyter_client.manager import start_new_kernel
manager, client = start_new_kernel(kernel_name="derivant")
client.execute({ENDLESS!r})
print(manager.provisioner.pid, flush=True)
input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", launcher], **pipes) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        parent.kill()

    def has_ended():
        try:
            return orphan.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended)
