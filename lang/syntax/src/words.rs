//! The words of the language, and which of them begin a statement.

use derivant_base::watch;

use crate::ast::DefinitionKind;
use crate::token::{TokenKind, Tokens};

/// Never names.
pub const RESERVED_WORDS: &[&str] =
    &["else", "end", "false", "if", "in", "is", "let", "letrec", "then", "true"];

/// Keywords at the start of a statement.
#[rustfmt::skip]
pub const STATEMENT_WORDS: &[&str] = &[
    "apply", "back", "behavior", "behaviour", "bisimilar", "changes", "check", "compare",
    "component", "derive", "domain", "equivalent", "evaluate", "evaluator", "expect", "finish",
    "focus", "fold", "fun", "goal", "graph", "hint", "import", "language", "latex", "let", "letrec",
    "metavar", "monad", "next", "partial", "problem", "prove", "qed", "reduce", "resumption",
    "search", "set", "show", "syntax", "system", "trace", "undo", "unfold",
];

/// Keywords in their own places within a statement.
#[rustfmt::skip]
pub const CLAUSE_WORDS: &[&str] = &[
    "agrees", "blocked", "by", "defaults", "deterministic", "diverges", "do", "extends", "final",
    "forall", "from", "implies", "laws", "match", "needs", "or", "over", "proved", "replay", "root",
    "rules", "seed", "size", "traces", "up", "with", "written",
];

pub fn definition_kind(word: &str) -> Option<DefinitionKind> {
    Some(match word {
        "metavar" => DefinitionKind::Metavar,
        "domain" => DefinitionKind::Domain,
        "syntax" => DefinitionKind::Syntax,
        "let" | "letrec" | "fun" | "partial" => DefinitionKind::Value,
        "system" => DefinitionKind::System,
        "monad" => DefinitionKind::Monad,
        "evaluator" => DefinitionKind::Evaluator,
        "behaviour" | "behavior" => DefinitionKind::Behaviour,
        "component" => DefinitionKind::Component,
        "language" => DefinitionKind::Language,
        _ => return None,
    })
}

/// Whether the tokens read like the head of a definition, and like no expression.
pub fn surely_starts_definition(tokens: &Tokens, index: usize) -> bool {
    let third = &tokens[index + 2];
    let after_brackets = &tokens[tokens.skip(index + 2)];
    tokens[index + 1].is_name()
        && match tokens[index].word() {
            "domain" | "monad" => third.is("=") || third.is("[") && !after_brackets.is_arrow(),
            "syntax" | "language" => third.is("=") || third.is("<:"),
            "system" | "evaluator" => third.is(":") || third.is("=") || third.word() == "extends",
            "component" => third.is("=") || third.word() == "needs",
            "metavar" => third.is(":") || third.is(","),
            "fun" => third.is("(") && third.is_joined,
            "partial" => tokens[index + 1].word() == "fun",
            _ => false,
        }
}

/// Whether the tokens could be a statement, and are not plainly a name in use.
pub fn may_start_statement(tokens: &Tokens, index: usize) -> bool {
    let next = &tokens[index + 1];
    STATEMENT_WORDS.contains(&tokens[index].word())
        && (next.starts_expression() && !next.is_joined
            || next.is(";")
            || index + 1 == tokens.len())
}

/// Marks `match`, `with` and `do`, which are names where they do not shape an expression.
pub fn mark_expression_words(tokens: &mut Tokens) {
    let mut open_matches = 0_usize;
    for index in (0..tokens.len()).take_while(|_| watch::poll().is_ok()) {
        if tokens[index].is(";") {
            open_matches = 0;
        }
        let word = tokens[index].word();
        if matches!(word, "match" | "with" | "do") && shapes_expression(tokens, index, open_matches)
        {
            tokens.list[index].kind = TokenKind::Keyword(word);
            match word {
                "match" => open_matches += 1,
                "with" => open_matches = open_matches.saturating_sub(1),
                _ => {}
            }
        }
    }
}

fn shapes_expression(tokens: &Tokens, index: usize, open_matches: usize) -> bool {
    let (previous, next) = (tokens.before(index), &tokens[index + 1]);
    let is_statement_word = previous.is_name()
        && STATEMENT_WORDS.contains(&previous.word())
        && (index == 1 || matches!(tokens.before(index - 1).mark(), ";" | "end"));
    let is_being_defined = is_statement_word && definition_kind(previous.word()).is_some();
    let is_tag = matches!(previous.mark(), "is" | ">>")
        || next.is("{|")
        || next.is("{") && next.is_joined && tokens[index + 2].is("}");
    let after_call = (next.is("(") && next.is_joined).then(|| &tokens[tokens.skip(index + 1)]);
    !is_being_defined
        && !is_tag
        && match (tokens[index].word(), after_call) {
            ("with", _) => previous.ends_operand() && !is_statement_word || open_matches > 0,
            ("match", Some(after)) => after.word() == "with" && open_matches == 0,
            ("do", Some(after)) => after.is("<-"),
            (word, _) => next.starts_expression() || word == "match" && next.is("-"),
        }
}
