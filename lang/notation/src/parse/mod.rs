//! Reads backtick text with the user's grammar.
//!
//! `scanner` offers tokens, `chart` recognises them by the rules in `table`, `forest` picks the one
//! reading, and `lower` makes it a value. The rest explain what went wrong.

mod advice;
mod ambiguity;
mod chart;
mod forest;
mod lower;
mod numerals;
mod phrase;
mod recognise;
mod scanner;
mod source;
mod stuck;
mod table;
mod untyped;

use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Diagnostic, Halt, Limits, Span, limits};
use derivant_core::{Ctor, Dependency, Id, Key, Program, Space, Type, Value};

use self::lower::{Fault, Lowering};
pub use self::numerals::{TOUCHING_NUMERAL, touching_numeral};
pub(crate) use self::phrase::{Kind, PhraseId, Phrases};
use self::recognise::{Attempt, Outcome, Token};
use self::scanner::Scanner;
pub(crate) use self::scanner::{Fits, Slot};
use self::source::Source;
pub(crate) use self::table::Table;
use crate::grammar::{Grammar, Sort, category_of};
use crate::type_text;

pub struct ProgramText<'a> {
    /// What stands between the backticks.
    pub text: &'a str,
    /// The span of exactly that text.
    pub span: Span,
    /// In order.
    pub splices: &'a [Splice],
}

pub struct Splice {
    /// Bytes of the text, the `$` included.
    pub range: Range<usize>,
    pub ty: Option<Type>,
}

pub struct Parsed {
    pub result: Result<Reading, Box<Diagnostic>>,
    pub dependencies: Vec<Dependency>,
}

#[derive(Debug)]
pub struct Reading {
    pub tree: Tree,
    pub ty: Type,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
pub enum Tree {
    Const(Value),
    Splice {
        index: usize,
        expected: Type,
    },
    /// Only above splices, and at most [`limits::NESTING`] deep.
    Construct(Ctor, Vec<Tree>),
}

/// How many redundant derivations are explored before ambiguous text is reported as it stands.
const PATIENCE: usize = 400_000;

type Failure = Box<Diagnostic>;

pub fn parse(program: &Program, text: &ProgramText, expected: Option<&Type>) -> Parsed {
    let source = Source::new(text.text);
    let mut reader = Reader { program, input: text, source: &source, dependencies: Vec::new() };
    let result = match expected {
        Some(ty) if !matches!(ty.expanded(), Type::Unknown(_) | Type::Error) => reader.read_as(ty),
        _ => reader.read_untyped(),
    };
    let mut dependencies = reader.dependencies;
    dependencies.sort_unstable();
    dependencies.dedup();
    Parsed { result, dependencies }
}

/// The one reading of some printed text, if it has exactly one.
pub(crate) fn read_back(
    grammar: &Grammar,
    text: &str,
    slots: &[Slot],
) -> Result<Option<(Phrases, PhraseId)>, Halt> {
    let attempt =
        recognise::attempt(Scanner { grammar, text, slots }, Sort::Category(0), PATIENCE / 100)?;
    Ok(match attempt.outcome {
        Outcome::Read(root) => Some((attempt.phrases, root)),
        _ => None,
    })
}

struct Reader<'a> {
    program: &'a Program,
    input: &'a ProgramText<'a>,
    source: &'a Source<'a>,
    dependencies: Vec<Dependency>,
}

/// Program text after an attempt to read it with one grammar.
struct Text<'a> {
    program: &'a Program,
    input: &'a ProgramText<'a>,
    source: &'a Source<'a>,
    grammar: Rc<Grammar>,
    ty: Type,
    slots: Vec<Slot>,
    tokens: Vec<Token>,
    phrases: Phrases,
    outcome: Outcome,
}

impl<'a> Reader<'a> {
    fn read_as(&mut self, ty: &Type) -> Result<Reading, Failure> {
        if let Some(tree) = self.without_grammar(ty) {
            return Ok(Reading { tree, ty: ty.clone(), warnings: Vec::new() });
        }
        let text = self.attempt(ty, PATIENCE)?;
        let mut result = text.reading();
        if let (Err(error), Outcome::Stuck(_)) = (&mut result, &text.outcome) {
            error.help.extend(self.other_category(ty));
        }
        result
    }

    /// Any run of characters spells a symbol, and no grammar is needed for a truth value.
    fn without_grammar(&self, ty: &Type) -> Option<Tree> {
        let word = self.source.text.trim();
        match ty.expanded() {
            _ if !self.input.splices.is_empty() => None,
            Type::Symbol if !word.is_empty() && !word.contains(char::is_whitespace) => {
                Some(Tree::Const(lower::symbol(word)))
            }
            Type::Bool => word.parse().ok().map(Value::bool).map(Tree::Const),
            _ => None,
        }
    }

    fn attempt(&mut self, ty: &Type, patience: usize) -> Result<Text<'a>, Failure> {
        let Reader { program, input, source, .. } = *self;
        let mut depend =
            |id: Id| self.dependencies.push(Dependency::Definition(Key { space: Space::Type, id }));
        let root = category_of(program, ty, &mut depend);
        let grammar = Grammar::of(program, root).map_err(|halt| halted(halt, input.span))?;
        grammar.sources().for_each(&mut depend);
        let sort = grammar.sort_of(program, ty).filter(|sort| *sort != Sort::Other);
        let sort = sort.ok_or_else(|| not_syntax(ty, input.span))?;
        let slots: Vec<Slot> = (input.splices.iter())
            .map(|splice| Slot {
                range: source.clean_range(&splice.range),
                fits: fits(program, &grammar, splice),
            })
            .collect();
        let scanner = Scanner { grammar: &grammar, text: &source.text, slots: &slots };
        let Attempt { outcome, tokens, phrases } =
            recognise::attempt(scanner, sort, patience).map_err(|halt| halted(halt, input.span))?;
        Ok(Text {
            program,
            input,
            source,
            grammar,
            ty: ty.clone(),
            slots,
            tokens,
            phrases,
            outcome,
        })
    }
}

fn fits(program: &Program, grammar: &Grammar, splice: &Splice) -> Fits {
    match splice.ty.as_ref().map(Type::expanded) {
        None | Some(Type::Unknown(_) | Type::Error) => Fits::Anywhere,
        Some(ty) => grammar.sort_of(program, ty).map_or(Fits::Nowhere, Fits::Only),
    }
}

impl Text<'_> {
    fn reading(&self) -> Result<Reading, Failure> {
        let root = match &self.outcome {
            Outcome::Read(root) => *root,
            Outcome::Stuck(stuck) => return Err(self.explain_stuck(stuck).into()),
            Outcome::Ambiguous(readings) => return Err(self.explain_ambiguity(*readings)),
            Outcome::Swamped => {
                let error = Diagnostic::error(
                    "ambiguous",
                    self.input.span,
                    "this text has too many readings to try",
                );
                return Err(error
                    .help("give its operators a precedence, such as `@left 6`")
                    .into());
            }
        };
        let tree = Lowering::new(self)
            .checked_tree(root, &self.ty)
            .map_err(|fault| self.explain(&fault))?;
        Ok(Reading { tree, ty: self.ty.clone(), warnings: self.touching_numerals() })
    }

    fn explain(&self, fault: &Fault) -> Failure {
        let span = |phrase: PhraseId| self.span(&self.range(&self.phrases.get(phrase).tokens));
        match *fault {
            Fault::Halted(halt) => halted(halt, self.input.span),
            Fault::NotIn(subset, phrase) => {
                let message = format!("this is not a member of the subset `{subset}`");
                let error = Diagnostic::error("not-in-subset", span(phrase), message);
                error.label(format!("no production of `{subset}` matches it")).into()
            }
            Fault::TooDeep(phrase) => {
                let message = format!(
                    "a splice may be at most {} levels deep in program text",
                    limits::NESTING
                );
                let error = Diagnostic::error("limit", span(phrase), message);
                error.help("name part of the program with `let`, and splice that in").into()
            }
        }
    }

    fn scanner(&self) -> Scanner<'_> {
        Scanner { grammar: &self.grammar, text: &self.source.text, slots: &self.slots }
    }

    /// The bytes of the clean text that some tokens cover.
    fn range(&self, tokens: &Range<u32>) -> Range<usize> {
        let start = self
            .tokens
            .get(tokens.start as usize)
            .map_or(self.source.text.len(), |t| t.range.start);
        let end =
            if tokens.is_empty() { start } else { self.tokens[tokens.end as usize - 1].range.end };
        start..end
    }

    fn span(&self, range: &Range<usize>) -> Span {
        let (raw, base) = (self.source.raw_range(range), self.input.span.start as usize);
        Span::new(self.input.span.source, base + raw.start..base + raw.end)
    }
}

fn not_syntax(ty: &Type, span: Span) -> Failure {
    let message = format!("expected a value of `{}`, but this is program text", type_text(ty));
    let help = "backticks hold a symbol, or a term of a category that is declared with `syntax`";
    Diagnostic::error("program-syntax", span, message).help(help).into()
}

fn halted(halt: Halt, span: Span) -> Failure {
    match halt {
        Halt::Memory => {
            Diagnostic::error("limit", span, "reading this text reached the memory limit")
        }
        _ => halt.diagnostic(span, &Limits::default()),
    }
    .into()
}

/// "a, b or c".
fn alternatives(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        _ => items.concat(),
    }
}

/// Text for a message: on one line, and short.
fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut chars =
        text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let start: String = chars.by_ref().take(LONGEST).collect();
    if chars.next().is_some() { start + "…" } else { start }
}
