"""Measures the processor time of Derivant and its peers, and checks that the answers agree.

Peers come from Debian's swi-prolog-nox, maude and racket, and from rustc; one that is not
installed is left out.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tables import print_header, print_row

HERE = Path(__file__).resolve().parent
SIZES = {"loop": 3_000_000, "fib": 30, "race": 3, "reduce": 24, "monadic": 28}
# Redex caches judgments, so `fib` would not measure it.
REDEX_SIZES = {"loop": 500, "race": 1}
# The work differs tenfold for `loop`, and elevenfold for `fib`.
SCALED_SIZES = {"loop": (3_000_000, 30_000_000), "fib": (30, 35)}
MAUDE_COMMANDS = {
    "loop": "red in LOOP : sum({}) .",
    "fib": "red in FIB : fib({}) .",
    "race": "search in RACE : race({}) =>! C:Conf .",
    "reduce": "red in REDUCE : fib({}) .",
}
PROGRAMS = {"prolog": "swipl", "maude": "maude", "by-hand": "rustc", "redex": "racket"}


@dataclass
class Contender:
    command: list[str | Path]
    answer_in: Callable[[str], str] = str.strip


@dataclass
class Measure:
    seconds: float
    megabytes: float
    answer: str


def last_number(text: str) -> str:
    return str(re.findall(r"\d+", text)[-1])


def derivant_answer(output: str) -> str:
    record = json.loads(output.splitlines()[-1])
    return last_number(str(record.get("states", record.get("value"))))


def maude_answer(output: str) -> str:
    return str(re.findall(r"(?:result \w+|states): (\d+)", output)[-1])


class Bench:
    def __init__(self, binary: Path, runs: int, scratch: Path) -> None:
        self.binary, self.runs, self.scratch = binary, runs, scratch

    def contender(self, who: str, workload: str, size: int) -> Contender | None:
        peers, arguments = HERE / "peers", [workload, str(size)]
        if who == "derivant":
            spec = self.scratch / f"{workload}-{size}.sem"
            source = (HERE / "workloads" / f"{workload}.sem").read_text(encoding="utf-8")
            spec.write_text(source.replace("@N@", str(size)), encoding="utf-8")
            fuel = ["--fuel", str(10**10)]
            return Contender([self.binary, "run", "--json", *fuel, spec], derivant_answer)
        if who == "prolog":
            return Contender(["swipl", "-O", peers / "peer.pl", *arguments])
        if who == "redex":
            return Contender(["racket", peers / "peer.rkt", *arguments])
        if who == "by-hand":
            program = self.scratch / "by_hand"
            if not program.exists():
                compiler = ["rustc", "--edition", "2021", "-O", "-o", str(program)]
                subprocess.run([*compiler, peers / "by_hand.rs"], check=True)
            return Contender([program, *arguments])
        if workload not in MAUDE_COMMANDS:
            return None
        script = self.scratch / "run.maude"
        modules = (peers / "peer.maude").read_text()
        script.write_text(f"{modules}{MAUDE_COMMANDS[workload].format(size)}\nq\n")
        return Contender(["maude", "-no-banner", script], maude_answer)

    def run_once(self, contender: Contender) -> Measure:
        with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
            process = subprocess.Popen(contender.command, stdin=subprocess.DEVNULL, stdout=output)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = usage.ru_utime + usage.ru_stime
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != 0:
                raise SystemExit(f"{contender.command} ended with status {process.returncode}")
            output.seek(0)
            return Measure(seconds, usage.ru_maxrss / 1024, contender.answer_in(output.read()))

    def measure(self, field: dict[str, Contender]) -> dict[str, Measure]:
        """Takes turns, so that a change in the machine's load falls on all alike."""
        rounds = [{who: self.run_once(it) for who, it in field.items()} for _ in range(self.runs)]
        return {
            who: Measure(
                statistics.median(turn[who].seconds for turn in rounds),
                max(turn[who].megabytes for turn in rounds),
                rounds[0][who].answer,
            )
            for who in field
        }

    def compare(self, peers: list[str], sizes: dict[str, int]) -> None:
        print_header(["workload", "Derivant", "its memory", *peers])
        for workload, size in sizes.items():
            field = {who: self.contender(who, workload, size) for who in ["derivant", *peers]}
            found = self.measure({who: it for who, it in field.items() if it})
            answers = {who: measure.answer for who, measure in found.items()}
            if len(set(answers.values())) != 1:
                raise SystemExit(f"{workload}: the answers differ: {answers}")
            own = found["derivant"]
            cells = [f"{workload} {size:,}", f"{own.seconds:.2f} s", f"{own.megabytes:.0f} MB"]
            print_row(cells + [against(found[who], own) if who in found else "" for who in peers])

    def scale(self, sizes: dict[str, tuple[int, int]]) -> None:
        print_header(["workload", "sizes", "smaller", "larger", "its memory"])
        for workload, pair in sizes.items():
            field = {f"{size:,}": self.contender("derivant", workload, size) for size in pair}
            small, large = self.measure({size: it for size, it in field.items() if it}).values()
            times = [f"{small.seconds:.2f} s", against(large, small)]
            print_row([workload, " and ".join(field), *times, f"{large.megabytes:.0f} MB"])


def against(measure: Measure, base: Measure) -> str:
    return f"{measure.seconds:.2f} s ({measure.seconds / base.seconds:.1f}×)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--runs", type=int, default=3, help="of which the median is shown")
    parser.add_argument("--only", choices=SIZES, help="one workload")
    parser.add_argument("--peers", nargs="*", choices=PROGRAMS, default=list(PROGRAMS))
    args = parser.parse_args()

    peers = [peer for peer in args.peers if shutil.which(PROGRAMS[peer])]
    for peer in sorted(set(args.peers) - set(peers)):
        print(f"left out: {peer}, as {PROGRAMS[peer]} is not installed")
    chosen = [args.only] if args.only else list(SIZES)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.binary, args.runs, Path(scratch))
        bench.compare([it for it in peers if it != "redex"], {it: SIZES[it] for it in chosen})
        if sizes := {
            it: REDEX_SIZES[it] for it in chosen if it in REDEX_SIZES and "redex" in peers
        }:
            bench.compare(["redex"], sizes)
        if pairs := {it: SCALED_SIZES[it] for it in chosen if it in SCALED_SIZES}:
            bench.scale(pairs)


if __name__ == "__main__":
    main()
