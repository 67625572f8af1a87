//! Walks the text one statement at a time.

use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Name, Span, closest};

use crate::ast::{Ident, Notes, Statement, StatementKind, Syntax};
use crate::build::Tree;
use crate::lexer::characters::{is_dash, is_space};
use crate::outline::{self, Ending, Phrase, PhraseRole};
use crate::problem::{Problem, Problems};
use crate::token::{Aside, AsideKind, Token, TokenKind, Tokens};
use crate::words::STATEMENT_WORDS;
use crate::{explain, keywords, phrases, salvage};

pub struct Reader<'a> {
    pub tokens: Tokens<'a>,
    pub problems: Problems,
    /// The index of the next token.
    pub at: usize,
    /// Whether the last statement was a rule that is in no system, or could have opened one.
    is_astray: bool,
}

impl<'a> Reader<'a> {
    pub fn new(tokens: Tokens<'a>, problems: Problems) -> Self {
        Reader { tokens, problems, at: 0, is_astray: false }
    }

    pub fn statements(&mut self) -> Vec<Rc<Statement>> {
        let mut statements = Vec::new();
        while self.at < self.tokens.len() && !self.problems.should_stop() {
            if self.tokens[self.at].is(";") {
                self.at += 1;
            } else {
                statements.push(Rc::new(self.statement()));
            }
        }
        let last = self.tokens.asides_in(&(self.tokens.len()..usize::MAX));
        if let Some(allow) = last.iter().find(|aside| aside.kind == AsideKind::Allow) {
            self.problems.report_unless_continued(Problem::AllowAtEnd.at(allow.span), true);
        }
        statements
    }

    pub fn statement(&mut self) -> Statement {
        let start = self.at;
        let errors = self.problems.errors.len();
        let (kind, head) = if self.mark_first_word() {
            self.is_astray = false;
            match outline::header(&self.tokens, start) {
                Some(header) => (self.block(&header), header.tokens),
                None => (self.simple_statement(), start..self.at),
            }
        } else {
            self.skip_stray_text();
            (None, start..start)
        };
        let whole = start..self.at;
        let has_errors = kind.is_none()
            || self.problems.errors.len() > errors
            || self.tokens.list[whole.clone()].iter().any(|token| token.kind == TokenKind::Invalid);
        let mut kind = kind
            .unwrap_or_else(|| StatementKind::Broken(salvage::broken(&self.tokens, whole.clone())));
        let mut notes = self.notes(&head);
        if let StatementKind::Syntax(syntax) = &mut kind {
            notes.doc = self.notes(&(start..start + 1)).doc;
            self.document_productions(syntax, start + 1..self.at, &mut notes);
        }
        let span = self.tokens.span_of(&whole);
        let text = self.tokens.text.get(span.range()).unwrap_or_default().into();
        Statement { kind, span, text, notes, has_errors }
    }

    /// Makes the first word a keyword, correcting its spelling if need be.
    fn mark_first_word(&mut self) -> bool {
        if keywords::promote(&mut self.tokens, self.at, STATEMENT_WORDS) {
            return true;
        }
        let (first, next) = (self.tokens[self.at], self.tokens[self.at + 1]);
        let is_followed = next.starts_expression() && !next.is_joined || next.is(";");
        let meant =
            closest(first.word(), STATEMENT_WORDS.iter().copied()).or(synonym(first.word()));
        let Some(meant) = meant.filter(|_| first.is_name() && is_followed) else { return false };
        self.problems
            .report(Problem::MisspeltStatement { found: first.word(), meant }.at(first.span));
        self.tokens.list[self.at].kind = TokenKind::Keyword(meant);
        true
    }

    fn simple_statement(&mut self) -> Option<StatementKind> {
        let phrase = outline::phrase(&self.tokens, self.at, PhraseRole::Statement);
        keywords::mark_statement(&mut self.tokens, phrase.tokens.clone());
        match self.read(&phrase)? {
            (Tree::Statement(kind), _) => Some(*kind),
            _ => None,
        }
    }

    /// Reads a phrase and moves past it.
    pub fn read(&mut self, phrase: &Phrase) -> Option<(Tree, Option<Ident>)> {
        self.at = phrase.whole().end.max(self.at + 1);
        let read = phrases::read(&self.tokens, phrase, &mut self.problems)?;
        if phrase.ending == Ending::Missing {
            let last = self.tokens.before(phrase.tokens.end);
            self.problems.report(Problem::MissingSemicolon(phrase.role).at(last.span));
        }
        Some(read)
    }

    fn skip_stray_text(&mut self) {
        let first = self.tokens[self.at];
        let phrase = outline::phrase(&self.tokens, self.at, PhraseRole::Rule);
        let range = phrase.whole();
        let is_rule = self
            .tokens
            .has(range.clone(), |token| token.is_arrow() || token.kind == TokenKind::Line);
        let is_reported = self.tokens.has(range.clone(), |token| token.kind == TokenKind::Invalid)
            || self.is_astray && (is_rule || first.is("end"));
        if !is_reported {
            self.problems.report(explain::stray_text(&self.tokens, &phrase, is_rule));
        }
        self.is_astray = is_rule;
        self.at = range.end.max(self.at + 1);
    }

    /// The `///` comments and `@allow`s that are about these tokens.
    pub fn notes(&self, range: &Range<usize>) -> Notes {
        let asides = self.tokens.asides_in(range);
        let allows = asides.iter().filter(|aside| aside.kind == AsideKind::Allow);
        Notes {
            doc: self.doc(asides),
            allow: allows.flat_map(|aside| self.codes(aside.span)).collect(),
        }
    }

    fn doc(&self, asides: &[Aside]) -> Option<Rc<str>> {
        let docs = asides.iter().filter(|aside| aside.kind == AsideKind::Doc);
        let lines: Vec<&str> = docs
            .map(|aside| &self.tokens.text_of(aside.span)["///".len()..])
            .map(|line| line.strip_prefix(is_space).unwrap_or(line))
            .collect();
        (!lines.is_empty()).then(|| lines.join("\n").into())
    }

    fn codes(&self, allow: Span) -> Vec<Ident> {
        let mut start = allow.range().start + "@allow".len();
        let mut codes = Vec::new();
        for part in self.tokens.text[start..allow.range().end].split(',') {
            let code = part.trim_matches(is_space);
            let offset = start + part.len() - part.trim_start_matches(is_space).len();
            let span = Span::new(allow.source, offset..offset + code.len());
            if !code.is_empty() {
                codes.push(Ident { name: Name::new(&code.replace(is_dash, "-")), span });
            }
            start += part.len() + 1;
        }
        codes
    }

    /// A `///` within a grammar describes the production after it or, ending a line, before it.
    fn document_productions(&self, syntax: &mut Syntax, range: Range<usize>, notes: &mut Notes) {
        let anchor = |aside: &Aside| -> &Token { &self.tokens[aside.anchor] };
        let mut asides = self.tokens.asides_in(&range);
        let count = syntax.productions.len();
        if !self.tokens.list[range].iter().any(|token| token.starts_line) {
            notes.doc = notes.doc.take().or_else(|| self.doc(asides));
            return;
        }
        for (index, production) in syntax.productions.iter_mut().enumerate() {
            let end = production.annotations.last().map_or(production.span, |last| last.span).end;
            let own = asides
                .partition_point(|aside| anchor(aside).span.start < end || index + 1 == count);
            production.doc = self.doc(&asides[..own]);
            asides = &asides[own..];
        }
    }
}

/// What other languages call our statements.
fn synonym(word: &str) -> Option<&'static str> {
    match word {
        "type" | "data" | "datatype" => Some("domain"),
        "grammar" => Some("syntax"),
        "def" | "fn" => Some("fun"),
        "val" | "var" | "const" => Some("let"),
        "run" | "print" => Some("evaluate"),
        "assert" => Some("expect"),
        "include" | "use" => Some("import"),
        _ => None,
    }
}
