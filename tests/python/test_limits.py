"""Past a limit, the answer names it and stays small, and the session lives on."""

import json
import re

import pytest

OUTPUT_BYTES = 1_000_000
DEEP = 200_000
TERMS = """\
metavar x : Symbol;  metavar e : Exp;
syntax Exp = x | e1 e2 @left 9;
fun twice(n : Int, e : Exp) : Exp = if n <= 0 then e else twice(n - 1, {e e});
system half : Exp --> Exp @allow missing-case = [[ HALF ]]: {e1 e2} --> e1; end
system left : Exp ==> Exp = [[ VAR ]]: {x} ==> {x}; [[ APP ]]: {e1 e2} ==> e \\\\ e1 ==> e; end
let wide = twice(200, `x`);
"""


def lines(count, line):
    return "\n".join(line(i) for i in range(count))


def forever(domain, start, step):
    return f"partial fun f(v : {domain}) : Int = f({step}); evaluate f({start});"


def in_little_memory(code):
    return f"set memory 20; {code}"


PAST_A_LIMIT = {
    "rules": (
        "set depth 100000; system U : Int ==> Int = n ==> v + 1 \\\\ n + 1 ==> v; end "
        "evaluate 0 in U;",
        "depth limit of 100000",
    ),
    "calls": ("set fuel 100000;" + forever("Int", "0", "v + 1"), "fuel ran out after 100000"),
    "squares": (forever("Int", "2", "v * v"), "limit of 1048576 bits"),
    "numeral": ("evaluate " + "9" * 400_000, "limit of 1048576 bits"),
    "numeral in a program": (
        f"syntax N = Int; let n : N = `{'9' * 400_000}`;",
        "limit of 1048576 bits",
    ),
    "string": (forever("String", '"a"', "v ++ v"), "limit of 64 MB"),
    "text": (TERMS + "evaluate text(wide);", "limit of 64 MB"),
    "list": (in_little_memory(forever("List[Int]", "[1]", "v ++ v")), "memory limit of 20 MB"),
    "map": (
        in_little_memory(forever("Int * (Int -> Int)", "0, []", "fst(v) + 1, snd(v)[fst(v) -> 0]")),
        "memory limit of 20 MB",
    ),
    "closures": (
        in_little_memory(forever("Int -> Int", "\\n . n", "\\n . v(v(n))")),
        "memory limit of 20 MB",
    ),
    "parentheses": (f"evaluate {'(' * DEEP}1{')' * DEEP};", "limit of 2000 levels"),
    "braces": (f"evaluate {'{' * DEEP}1{'}' * DEEP};", "limit of 2000 levels"),
    "operators": (f"evaluate {'1 + ' * 5000}1;", "limit of 2000 levels"),
    "ambiguity": (
        f"syntax S = 'a' | S S | S S S | S S S S; let p : S = `{'a ' * 5000}`;",
        "`a a a` is ambiguous",
    ),
    "inferred type": (
        "fun f0(x) = (x, x);" + lines(30, lambda i: f"fun f{i + 1}(x) = f{i}(f{i}(x));"),
        "limit of 10000 parts",
    ),
    "aliases": (
        "domain D0 = Int;" + lines(100, lambda i: f"domain D{i + 1} = D{i} * D{i};"),
        "limit of 10000 parts",
    ),
    "errors": (lines(1000, lambda i: f"let x{i} = {i} + true;"), "only the first 100"),
}

MERELY_LARGE = {
    "shared term": (TERMS + "evaluate wide;", "…"),
    "its trace": (TERMS + "trace wide in half;", "200 steps"),
    "its graph": (TERMS + "graph wide in half;", "201 states"),
    "its tree": (TERMS + "evaluate wide in left;", "complete: x"),
    "nested program": (
        f"syntax N = Int; evaluate (`{'(' * DEEP}417{')' * DEEP}` : N);",
        "417",
    ),
    "rules": (
        "system A : Int ==> Int ="
        + lines(5000, lambda i: f"{i} ==> {2 * i};")
        + "end evaluate 4999 in A;",
        "complete: 9998",
    ),
    "premises": (
        "system B : Int ==> Int = n ==> n + 1; end system A : Int ==> Int = v0 ==> v2000 \\\\"
        + lines(2000, lambda i: f"v{i} =B=> v{i + 1},").removesuffix(",")
        + "; end evaluate 1 in A;",
        "complete: 2001",
    ),
    "precedence levels": (
        "syntax E = Int"
        + lines(300, lambda i: f"| E 'o{i}' E @left {i}")
        + "; evaluate (`(1 o7 2) o3 (3 o2 4)` : E);",
        "1 o7 2 o3 (3 o2 4)",
    ),
}
CELLS = PAST_A_LIMIT | {f"large: {name}": case for name, case in MERELY_LARGE.items()}


@pytest.mark.parametrize("name", CELLS)
def test_the_answer_is_small_and_the_session_lives_on(kernel, name):
    code, words = CELLS[name]
    kernel.execute("let kept = 6 * 7;")
    answer = kernel.execute(code)
    assert words in " ".join(re.sub(r"\x1b\[[0-9;]*m", "", answer.text).split())
    for output in answer.outputs:
        assert len(json.dumps(output["content"], ensure_ascii=False).encode()) <= OUTPUT_BYTES
    assert kernel.execute("evaluate kept;").text == "42"


def test_a_record_of_a_huge_value_is_small(derivant, tmp_path):
    (tmp_path / "wide.sem").write_text(TERMS + "evaluate wide;", encoding="utf-8")
    record = derivant("run", "--json", "wide.sem").stdout.splitlines()[-1]
    assert "…" in json.loads(record)["value"]
    assert len(record.encode()) <= OUTPUT_BYTES
