"""Times the kernel through jupyter_client: beside ipykernel, and in sessions of two sizes."""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil  # type: ignore[import-untyped]
from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import KernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from tables import print_header, print_row

STARTS = 7
RERUNS = 200
RULES_IN_A_CELL = 10
PATIENCE = 60


@contextmanager
def started(name: str) -> Iterator[tuple[BlockingKernelClient, psutil.Process]]:
    manager = KernelManager(kernel_name=name)
    manager.start_kernel(stderr=subprocess.DEVNULL)
    client = manager.blocking_client()
    client.start_channels()
    try:
        assert isinstance(manager.provisioner, LocalProvisioner)
        yield client, psutil.Process(manager.provisioner.pid)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def execute(client: BlockingKernelClient, code: str, cell: str) -> None:
    content = {"code": code, "silent": False, "user_expressions": {}, "allow_stdin": False}
    client.shell_channel.send(
        client.session.msg("execute_request", content, metadata={"cellId": cell})
    )
    reply = client.get_shell_msg(timeout=PATIENCE)["content"]
    if reply["status"] != "ok":
        raise SystemExit(f"a cell failed: {reply}")


def start_up(name: str, code: str) -> tuple[float, float]:
    """The seconds until a first cell is answered, and the megabytes resident a second later."""
    start = time.perf_counter()
    with started(name) as (client, process):
        execute(client, code, "first")
        seconds = time.perf_counter() - start
        time.sleep(1)
        return seconds, process.memory_info().rss / 2**20


def compare_start_up() -> None:
    kernels = {
        "Derivant": ("derivant", "evaluate 1 + 1;"),
        "ipykernel": ("python3", "1 + 1"),
    }
    rounds = [{who: start_up(*how) for who, how in kernels.items()} for _ in range(STARTS)]
    print_header(["kernel", "start and first cell", "idle memory"])
    for who in kernels:
        seconds, megabytes = (
            statistics.median(turn[who][part] for turn in rounds) for part in (0, 1)
        )
        print_row([who, f"{seconds:.2f} s", f"{megabytes:.0f} MB"])


def system(number: int) -> str:
    operators = [f"op{number}x{index}" for index in range(1, RULES_IN_A_CELL)]
    productions = " | ".join(f"'{operator}' E{number} E{number}" for operator in operators)
    rules = "".join(
        f"  [[ R{index} ]]: {{'{operator}' a b}} ==> m + {index} * n \\\\ a ==> m, b ==> n;\n"
        for index, operator in enumerate(operators)
    )
    header = (
        f"syntax E{number} = 'num' Int | {productions};\nsystem S{number} : E{number} ==> Int ="
    )
    return f"{header}\n  [[ NUM ]]: {{'num' n}} ==> n;\n{rules}end"


def rerun(cells: int) -> float:
    """The seconds to run again a cell on which nothing depends."""
    with started("derivant") as (client, _):
        for number in range(cells):
            execute(client, system(number), str(number))
        times = []
        for _ in range(RERUNS):
            start = time.perf_counter()
            execute(client, system(0), "0")
            times.append(time.perf_counter() - start)
        return statistics.median(times)


def compare_sessions() -> None:
    print_header(["cells", "rules", "running one again"])
    for cells in (20, 200):
        print_row([str(cells), f"{cells * RULES_IN_A_CELL:,}", f"{rerun(cells) * 1000:.1f} ms"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["JUPYTER_DATA_DIR"] = scratch
        subprocess.run([binary, "install"], check=True, stdout=subprocess.DEVNULL)
        compare_start_up()
        compare_sessions()


if __name__ == "__main__":
    main()
