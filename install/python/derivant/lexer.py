"""Highlights Derivant for Pygments. The JupyterLab extension reads the same `tokens.json`."""

import json
from importlib.resources import files
from typing import Any, ClassVar

from pygments.lexer import RegexLexer
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

TOKENS = {
    "annotation": Name.Decorator,
    "comment": Comment,
    "doc": String.Doc,
    "keyword": Keyword,
    "label": Name.Label,
    "name": Name,
    "number": Number,
    "operator": Operator,
    "program": String.Backtick,
    "punctuation": Punctuation,
    "ruleLine": Operator.Word,
    "space": Text.Whitespace,
    "string": String.Double,
    "terminal": String.Single,
}


def translate(rule: dict[str, str]) -> tuple[Any, ...]:
    action = (rule["match"], TOKENS[rule["token"]])
    if "next" not in rule:
        return action
    return (*action, "#pop" if rule["next"] == "root" else rule["next"])


STATES = json.loads(files("derivant").joinpath("tokens.json").read_text(encoding="utf-8"))


class DerivantLexer(RegexLexer):
    name = "Derivant"
    aliases = ("derivant",)
    filenames = ("*.sem",)
    mimetypes = ("text/x-derivant",)
    tokens: ClassVar = {state: list(map(translate, rules)) for state, rules in STATES.items()}
