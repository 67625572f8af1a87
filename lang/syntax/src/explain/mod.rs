//! Words the parser's errors. `mistakes` knows the common ones; the rest say what could come next.

mod mistakes;
mod proofs;
mod strangers;

use derivant_base::{Diagnostic, Span};

pub use self::proofs::misjoined_premises;
use crate::outline::{Ending, Phrase, Role};
use crate::problems::syntax_error;
use crate::token::{Kind, Token, Tokens};

/// Where the parser could not go on.
pub struct Stumble<'s> {
    tokens: &'s Tokens<'s>,
    phrase: &'s Phrase,
    fed: &'s [Token],
    /// The index in `fed` of the token that does not fit; its length if more was expected.
    at: usize,
    /// The terminals of the grammar that would have fitted.
    expected: Vec<String>,
}

impl<'s> Stumble<'s> {
    pub fn new(
        tokens: &'s Tokens<'s>,
        phrase: &'s Phrase,
        fed: &'s [Token],
        at: usize,
        expected: &[String],
    ) -> Self {
        let plain = |terminal: &String| terminal.trim_matches('"').replace("\\\\", "\\");
        Stumble { tokens, phrase, fed, at, expected: expected.iter().map(plain).collect() }
    }

    pub fn explain(&self) -> Diagnostic {
        let error = mistakes::recognise(self).unwrap_or_else(|| self.unexpected());
        strangers::name_look_alike(self.tokens, self.found(), error)
    }

    fn is_at_end(&self) -> bool {
        self.at == self.fed.len()
    }

    /// The token that does not fit, which may be the one after the phrase.
    fn found(&self) -> &Token {
        self.fed.get(self.at).unwrap_or(&self.tokens[self.phrase.tokens.end])
    }

    fn near(&self, offset: isize) -> &Token {
        self.fed.get(self.at.wrapping_add_signed(offset)).unwrap_or(&self.tokens.beyond)
    }

    /// The tokens that did fit.
    fn read(&self) -> &[Token] {
        &self.fed[..self.at]
    }

    /// The keyword that the phrase starts with.
    fn statement(&self) -> &'static str {
        self.tokens[self.phrase.tokens.start].mark()
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }

    fn written(&self, token: &Token) -> &str {
        self.tokens.text_of(token.span)
    }

    /// Where to point: at what was found or, if the phrase stops short, at its last token.
    fn span(&self) -> Span {
        let is_abrupt = self.is_at_end() && self.phrase.ending != Ending::Semicolon;
        if is_abrupt { self.tokens.before(self.phrase.tokens.end).span } else { self.found().span }
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        syntax_error(self.span(), message)
    }

    fn unexpected(&self) -> Diagnostic {
        let wanted = self.wanted();
        if self.is_at_end() {
            let last = describe(self.tokens, self.tokens.before(self.phrase.tokens.end));
            return self
                .error(format!("expected {} after {last}", wanted.unwrap_or("more".into())));
        }
        let found = describe(self.tokens, self.found());
        match wanted {
            Some(wanted) => self.error(format!("expected {wanted}, but found {found}")),
            None => self
                .error(format!("{found} cannot continue this {}", noun(self.phrase.role)))
                .help("if that is complete, end it with `;`"),
        }
    }

    /// What could come next, leaving out all that would merely continue an operand. `None` if the
    /// phrase could as well end here.
    fn wanted(&self) -> Option<String> {
        let one = |what: &str| Some(what.to_owned());
        let continues = self.near(-1).ends_operand() && self.statement() != "focus";
        if self.expects("true") && !continues {
            return one(if self.expects("if") || self.expects("!") && !self.near(-1).is("let") {
                "an expression"
            } else {
                "a pattern"
            });
        }
        if self.expects("Terminal") {
            return one("a terminal in quotes or a domain");
        }
        if self.expects("Word") && self.expects("⟨") && !self.expects("true") {
            return one("a domain");
        }
        let is_expression = self.expects("true") || self.expects("is");
        let mut choices: Vec<String> = Vec::new();
        for terminal in &self.expected {
            let choice = match terminal.as_str() {
                "==>" | "-->" | "--" | "NamedArrow" | "NamedArrowStart" => {
                    "an arrow such as `==>`".into()
                }
                "Line" => "the rule's line".into(),
                "Label" => "a rule's label".into(),
                "in" | "then" | "else" | "end" | "with" | "=" | "." | ")" | "]" | "|}" | "⟩"
                | "}" => format!("`{terminal}`"),
                "implies" | "seed" | "size" | "," | "=>" => format!("`{terminal}`"),
                "->" if !self.expects("*") || is_expression => "`->`".into(),
                _ if is_expression => continue,
                "Word" => "a name".into(),
                "Number" => "a number".into(),
                "StringLiteral" => "a string in double quotes".into(),
                "Nested" => "a production in braces".into(),
                "call(" | "update[" | "[" | "*" | "->" | "@tex" | "@arrow" | "|-" => continue,
                "block{" => "`{`".into(),
                "arm|" => "`|`".into(),
                other => format!("`{other}`"),
            };
            if !choices.contains(&choice) {
                choices.push(choice);
            }
        }
        if choices.len() > 1 && self.is_at_end() {
            choices.retain(|choice| choice != "`,`");
        }
        let last = choices.pop()?;
        Some(if choices.is_empty() { last } else { format!("{} or {last}", choices.join(", ")) })
    }
}

fn noun(role: Role) -> &'static str {
    match role {
        Role::Statement => "statement",
        Role::Header => "header",
        Role::Rule => "rule",
        Role::Clause => "clause",
        Role::Operation => "operation",
        Role::Expression => "expression",
    }
}

fn describe(tokens: &Tokens, token: &Token) -> String {
    let written = tokens.text_of(token.span);
    match token.kind {
        Kind::Line => "a rule's line".into(),
        Kind::Label => "a rule's label".into(),
        Kind::Quotation | Kind::Nested(_) if !written.starts_with('{') => {
            "text in backticks".into()
        }
        _ if written.len() > 40 || written.contains(['\n', '\r', '`']) => "this".into(),
        _ => format!("`{written}`"),
    }
}

pub fn missing_semicolon(tokens: &Tokens, phrase: &Phrase) -> Diagnostic {
    let message = format!("a `;` is missing at the end of this {}", noun(phrase.role));
    Diagnostic::error("missing-semicolon", tokens.before(phrase.tokens.end).span, message)
        .label("add `;` after this")
}

pub fn missing_step_end(last: &Token) -> Diagnostic {
    Diagnostic::error("missing-semicolon", last.span, "a `;` is missing between two steps of `do`")
        .label("add `;` after this")
}

/// Finds a rule's line or label that is written in a way that would be read as an expression.
pub fn misdrawn_line(rule: &[Token]) -> Option<Diagnostic> {
    let Some(line) = rule.iter().position(|token| token.kind == Kind::Line) else {
        let is_doubled = |pair: &&[Token]| {
            pair[0].starts_line
                && matches!(pair[0].mark(), "-" | "==")
                && pair[1].kind == pair[0].kind
        };
        let pair = rule.windows(2).find(is_doubled)?;
        let message = "a rule's line is three dashes or more, `---`";
        return Some(syntax_error(pair[0].span.to(pair[1].span), message));
    };
    let after = &rule[line + 1..];
    let (beside, below) = after.split_at(after.iter().position(|token| token.starts_line)?);
    let first = beside.iter().find(|token| token.kind != Kind::Label)?;
    let last = beside.last()?;
    if beside.iter().any(Token::marks_judgement)
        || !last.ends_operand()
        || !below[0].starts_operand()
    {
        return None;
    }
    let is_condition = beside[0].kind == Kind::Label || first.is("if");
    let message = if is_condition {
        "a side condition goes above the line, with the premises"
    } else {
        "a rule's label goes in square brackets"
    };
    Some(syntax_error(first.span.to(last.span), message))
}

/// The error for text that starts with no statement's word.
pub fn stray_text(tokens: &Tokens, phrase: &Phrase, is_rule: bool) -> Diagnostic {
    let first = &tokens[phrase.tokens.start];
    let second = &tokens[phrase.tokens.start + 1];
    let error = |message: &str| syntax_error(first.span, message);
    if let Some(error) =
        strangers::comment(first, second).or_else(|| strangers::character(tokens, first))
    {
        return error;
    }
    match first.mark() {
        "end" => error("this `end` closes nothing")
            .help("remove it, or look for an earlier `end` too many"),
        "|" => error("this `|` continues nothing")
            .help("a `;` ends a grammar, so put it after the last production only"),
        "%" | "!" if second.is_joined || second.is("%") => {
            error("Derivant has no magic or shell commands")
        }
        _ if is_rule && tokens.has(phrase.tokens.clone(), |token| token.is("in")) => {
            error("a judgement alone is not a statement")
                .help("to test it, write `expect` before it")
        }
        _ if is_rule => error("this rule is not in a system")
            .help("put it between `system Name : Input ==> Output =` and `end`"),
        _ if first.is_name() && second.is("=") => error("a definition starts with a keyword").help(
            "write `let` before a value, `domain` before a domain, or `syntax` before a grammar",
        ),
        _ if first.starts_expression() || first.is("-") => {
            error("an expression alone is not a statement")
                .help("to see its value, write `evaluate` before it")
        }
        _ => error(&format!("no statement starts with {}", describe(tokens, first))),
    }
}
