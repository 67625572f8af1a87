"""Fills corpus/ with inputs drawn from the end-to-end tests and the manual."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
LONGEST = 3000
PRIMITIVES = {"Int": "I", "Symbol": "S", "String": "T", "Bool": "F"}
QUERY = re.compile(
    r"^(?:bisimilar|changes|check|compare|derive|equivalent|evaluate|expect|fold|goal|graph|latex"
    r"|problem|prove|reduce|search|show|trace|unfold) .*\n(?:[ }].*\n)*",
    re.MULTILINE,
)


def sessions() -> Iterator[str]:
    """Each test file and page of the manual, without comments. A form feed separates cells."""
    texts = [path.read_text("utf-8") for path in sorted(ROOT.glob("tests/*/*/*.sem"))]
    for page in sorted(ROOT.glob("docs/*.md")):
        texts.append("\f".join(re.findall(r"```derivant\n(.*?)```", page.read_text("utf-8"), re.S)))
    return (re.sub(r"(?m)^//.*\n| +(?= )", "", text) for text in texts)


def small_sessions(text: str) -> Iterator[str]:
    """Each query with only the definitions before it, since short inputs run faster."""
    yield text
    for query in QUERY.finditer(text):
        yield QUERY.sub("", text[: query.start()]) + query[0]


def programs(text: str) -> Iterator[str]:
    """The grammar and each quotation, in the form that targets/programs.rs reads."""
    categories = dict(re.findall(r"syntax (\w+) = ((?:'[^']*'|[^;'])*);", text)[:4])
    holes = PRIMITIVES | dict(zip(reversed(categories), "ABCD", strict=False))
    for stems, domain in re.findall(r"metavar ([\w, ]+) : (\w+);", text):
        holes |= dict.fromkeys(re.findall(r"\w+", stems), holes.get(domain, "I"))

    def line(productions: str) -> str:
        items = r"'([^']*)'|(@[lrn])\w+ (\d)|@\w+[^|@]*|([^\W\d_]+)\S*|(\|)"
        return " ".join(
            terminal.replace(" ", "~") or side + level or bar or holes.get(stem, "")
            for terminal, side, level, stem, bar in re.findall(items, productions)
        )

    grammar = "\n".join(line(productions) for productions in reversed(categories.values()))
    if grammar:
        for quotation in sorted(set(re.findall(r"`([^`]+)`", text)), key=len)[-8:]:
            yield f"{grammar}`{quotation}"


def save(target: str, text: str) -> None:
    data = text.encode()
    if len(data) <= LONGEST:
        folder = HERE / "corpus" / target
        folder.mkdir(parents=True, exist_ok=True)
        (folder / hashlib.sha1(data).hexdigest()).write_bytes(data)


def main() -> None:
    for text in sessions():
        for paragraph in re.split(r"\n\n|\f", text):
            save("metalanguage", paragraph)
        for program in programs(text):
            save("programs", program)
        for session in small_sessions(text):
            save("checker", session)


if __name__ == "__main__":
    main()
