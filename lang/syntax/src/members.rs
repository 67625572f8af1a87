//! Reads the members of a system, evaluator, component or monad, up to its `end`.

use std::rc::Rc;

use derivant_base::Span;

use crate::ast::{Clause, ComponentMember, Function, Rule, StatementKind};
use crate::build::Tree;
use crate::keywords;
use crate::outline::{self, Ending, Phrase, PhraseRole};
use crate::problem::{Problem, SyntaxError};
use crate::statements::Reader;
use crate::token::{Token, TokenKind};
use crate::words::{may_start_statement, surely_starts_definition};

impl Reader<'_> {
    /// `None` if the header cannot be read. Errors in the members are reported even then.
    pub fn block(&mut self, header: &Phrase) -> Option<StatementKind> {
        let opener = self.tokens[header.tokens.start];
        keywords::mark_statement(&mut self.tokens, header.tokens.clone());
        let mut block = match self.read(header) {
            Some((Tree::Statement(kind), _)) => Some(*kind),
            _ => None,
        };
        let is_extension = self.tokens[self.at].is("...");
        let span = self.tokens.span_of(&(header.tokens.start..header.tokens.end - 1));
        match &mut block {
            Some(StatementKind::System(system)) => {
                (system.header, system.is_extension) = (span, is_extension)
            }
            Some(StatementKind::Evaluator(it)) => {
                (it.header, it.is_extension) = (span, is_extension)
            }
            Some(StatementKind::Component(component)) => component.header = span,
            Some(StatementKind::Monad(monad)) => monad.header = span,
            _ => {}
        }
        let is_closed = self.members(&opener, &mut block);
        // Saioc and Hüttel print an extension that trails off with `...` and has no `end`.
        let trails_off = self.tokens.before(self.at).is("...") && self.at > header.tokens.end + 1;
        if !is_closed && !trails_off && block.is_some() {
            let could_continue = self.at >= self.tokens.len();
            let error = self.missing_end(header, span);
            self.problems.report_unless_continued(error, could_continue);
        }
        block
    }

    /// Says whether the end of the block is accounted for: it is there, or an error took it in.
    fn members(&mut self, opener: &Token, block: &mut Option<StatementKind>) -> bool {
        let role = match opener.mark() {
            "system" => PhraseRole::Rule,
            "monad" => PhraseRole::Operation,
            _ => PhraseRole::Clause,
        };
        while self.at < self.tokens.len() {
            if self.problems.should_stop() {
                return true;
            }
            let first = self.tokens[self.at];
            if matches!(first.mark(), ";" | "..." | "end") {
                self.at += 1;
                if first.is("end") {
                    return true;
                }
                continue;
            }
            let phrase = outline::phrase(&self.tokens, self.at, role);
            if !self.is_statement(&phrase) {
                let is_read = self.member(&phrase, block);
                if !is_read && phrase.ending == Ending::Text {
                    return true;
                }
            } else if opener.is("component") && is_part_of_component(&first) {
                let statement = self.statement();
                if let Some(StatementKind::Component(component)) = block {
                    component.members.push(ComponentMember::Statement(Rc::new(statement)));
                }
            } else if first.starts_line
                && first.indent > opener.indent
                && self.tokens[phrase.whole().end].indent > opener.indent
            {
                let problem =
                    Problem::StatementInBlock { statement: first.word(), block: opener.mark() };
                self.problems.report(problem.at(first.span));
                self.at = phrase.whole().end.max(self.at + 1);
            } else {
                return false;
            }
        }
        false
    }

    /// Whether what should be a member reads as a statement.
    fn is_statement(&self, phrase: &Phrase) -> bool {
        let (tokens, start) = (&self.tokens, phrase.tokens.start);
        let has = |test: fn(&Token) -> bool| tokens.has(phrase.tokens.clone(), test);
        let is_member = match phrase.role {
            PhraseRole::Operation => has(|token| token.is("=")) && tokens[start].is_name(),
            _ if has(|token| token.kind == TokenKind::Line || token.is("\\\\")) => true,
            _ => {
                let holds_judgements = ["expect", "check", "prove", "reduce", "goal"];
                has(Token::is_arrow) && !holds_judgements.contains(&tokens[start].word())
            }
        };
        surely_starts_definition(tokens, start) || may_start_statement(tokens, start) && !is_member
    }

    /// Says whether the member could be read.
    fn member(&mut self, phrase: &Phrase, block: &mut Option<StatementKind>) -> bool {
        let is_transition = |token: &Token| token.is_arrow() || token.kind == TokenKind::Line;
        if phrase.role == PhraseRole::Rule && !self.tokens.has(phrase.tokens.clone(), is_transition)
        {
            keywords::promote(&mut self.tokens, self.at, &["final"]);
        }
        let Some((parsed, label)) = self.read(phrase) else { return false };
        let notes = self.notes(&phrase.whole());
        let span = self.tokens.span_of(&phrase.tokens);
        match (parsed, block) {
            (Tree::Rule(premises, conclusion), Some(StatementKind::System(system))) => {
                system.rules.push(Rule { label, notes, premises, conclusion: *conclusion, span });
            }
            (Tree::Final(pattern), Some(StatementKind::System(system))) => {
                system.finals.push(*pattern)
            }
            (Tree::Operation(operation), Some(StatementKind::Monad(monad))) => {
                monad.operations.push(Function { doc: notes.doc, ..*operation });
            }
            (Tree::Clause(clause), Some(block)) => {
                let clause = Clause { label, notes, span, ..*clause };
                match block {
                    StatementKind::Evaluator(evaluator) => evaluator.clauses.push(clause),
                    StatementKind::Component(component) => {
                        component.members.push(ComponentMember::Clause(clause.into()))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        true
    }

    fn missing_end(&self, header: &Phrase, span: Span) -> SyntaxError {
        if let Some(inner) = self.block_that_took_end(header) {
            return Problem::EndTakenBy(inner.mark()).at(inner.span);
        }
        let (tokens, start) = (&self.tokens, header.tokens.start);
        let (block, name) = (tokens[start].mark(), tokens[start + 1].word());
        let last = (self.at != header.tokens.end).then_some(tokens.before(self.at).span);
        Problem::BlockWithoutEnd { block, name, last }.at(span)
    }

    /// The `do` or `match` that was closed by an `end` which is lined up with the header.
    fn block_that_took_end(&self, header: &Phrase) -> Option<&Token> {
        let indent = self.tokens[header.tokens.start].indent;
        let mut open = Vec::new();
        let mut tokens =
            self.tokens.level(header.tokens.end..self.at).map(|index| &self.tokens[index]);
        tokens.find_map(|token| match token.mark() {
            "do" | "match" => {
                open.push(token);
                None
            }
            "end" => open.pop().filter(|inner| {
                token.starts_line && token.indent == indent && inner.indent > indent
            }),
            _ => None,
        })
    }
}

fn is_part_of_component(first: &Token) -> bool {
    matches!(first.word(), "metavar" | "syntax" | "behaviour" | "behavior")
}
