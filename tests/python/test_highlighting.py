"""The token table that Pygments and the JupyterLab extension share."""

import ast
import json
import re

import nbformat
from pygments.token import Comment, Error, Keyword, Name, Operator, String

from derivant.lexer import STATES, DerivantLexer
from project import EXTENSIONS, shipped_notebooks


def tokens(source):
    return [
        (kind, text.strip()) for kind, text in DerivantLexer().get_tokens(source) if text.strip()
    ]


def test_each_part_of_a_rule_has_its_own_colour():
    found = tokens(
        "system S = s' |- {e' '+' e''} --> x\n  ----- [IF-TRUE]\n[[ A B ]]: [[1]] // end"
    )
    for token in (
        (Keyword, "system"),
        (Name, "e'"),
        (String.Single, "'+'"),
        (Operator.Word, "-----"),
        (Name.Label, "[IF-TRUE]"),
        (Name.Label, "[[ A B ]]"),
        (Comment, "// end"),
    ):
        assert token in found
    assert [kind for kind, _ in found].count(Name.Label) == 2


def test_program_text_and_comments_span_lines():
    assert {kind for kind, _ in tokens("`if x\n then 'y`")} == {String.Backtick}
    assert {kind for kind, _ in tokens("/* let *\n ` */")} == {Comment}


def test_statement_words_are_keywords_only_where_a_statement_starts():
    found = tokens("next; show next; nextly")
    assert [kind for kind, text in found if text != ";"] == [Keyword, Keyword, Name, Name]


def test_the_course_has_no_character_that_the_lexer_rejects():
    cells = [cell for path in shipped_notebooks() for cell in nbformat.read(path, 4).cells]
    kinds = {kind for cell in cells if cell.cell_type == "code" for kind, _ in tokens(cell.source)}
    assert Keyword in kinds
    assert Error not in kinds


def test_the_built_extension_has_the_current_table():
    built = "".join(path.read_text(encoding="utf-8") for path in EXTENSIONS.rglob("*.js"))
    # The bundler's string literal is also a Python one.
    (literal,) = re.findall(r"JSON\.parse\(('\{\"root\".*?\}')\)", built)
    assert json.loads(ast.literal_eval(literal)) == STATES, "run `npm run build` in labextension"
