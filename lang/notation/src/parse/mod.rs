//! Reads backtick text with the user's grammar.
//!
//! `scanner` offers tokens, `chart` recognises them by the rules in `table`, `forest` picks the one
//! reading, and `lower` makes it a value. The rest find out what went wrong, and `problem`
//! alone puts that into words.

#![expect(clippy::result_large_err, reason = "a text has one error at most, so none is hot")]

mod advice;
mod ambiguity;
mod chart;
mod forest;
mod lower;
mod numerals;
mod phrase;
mod problem;
mod recognise;
mod scanner;
mod source;
mod stuck;
mod table;
mod untyped;

use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Halt, Span};
use derivant_core::{Ctor, Dependency, Id, Key, Program, Space, Type, Value};

use self::lower::Lowering;
pub(crate) use self::phrase::{PhraseId, PhraseKind, Phrases};
pub use self::problem::{Problem, TextError};
use self::recognise::{Attempt, Outcome, Token};
use self::scanner::Scanner;
pub(crate) use self::scanner::{Fits, Slot};
use self::source::Source;
pub(crate) use self::table::Table;
use crate::grammar::{Grammar, Sort, category_of};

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
    pub result: Result<Reading, TextError>,
    pub dependencies: Vec<Dependency>,
}

#[derive(Debug)]
pub struct Reading {
    pub tree: Tree,
    pub ty: Type,
    pub warnings: Vec<TextError>,
}

#[derive(Debug)]
pub enum Tree {
    Const(Value),
    Splice {
        index: usize,
        expected: Type,
    },
    /// Only above splices, and at most [`derivant_base::limits::NESTING`] deep.
    Construct(Ctor, Vec<Tree>),
}

/// How many redundant derivations are explored before ambiguous text is reported as it stands.
const PATIENCE: usize = 400_000;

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
    fn read_as(&mut self, ty: &Type) -> Result<Reading, TextError> {
        if let Some(tree) = self.without_grammar(ty) {
            return Ok(Reading { tree, ty: ty.clone(), warnings: Vec::new() });
        }
        let text = self.attempt(ty, PATIENCE)?;
        text.reading().map_err(|error| error.hint(self.other_category(&text)))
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

    fn attempt(&mut self, ty: &Type, patience: usize) -> Result<Text<'a>, TextError> {
        let Reader { program, input, source, .. } = *self;
        let mut depend =
            |id: Id| self.dependencies.push(Dependency::Definition(Key { space: Space::Type, id }));
        let halted = |halt| Problem::Halted(halt).at(input.span);
        let root = category_of(program, ty, &mut depend);
        let grammar = Grammar::of(program, root).map_err(halted)?;
        grammar.sources().for_each(&mut depend);
        let sort = grammar.sort_of(program, ty).filter(|sort| *sort != Sort::Other);
        let sort = sort.ok_or_else(|| Problem::NotSyntax(ty.clone()).at(input.span))?;
        let slots: Vec<Slot> = (input.splices.iter())
            .map(|splice| Slot {
                range: source.clean_range(&splice.range),
                fits: fits(program, &grammar, splice),
            })
            .collect();
        let scanner = Scanner { grammar: &grammar, text: &source.text, slots: &slots };
        let Attempt { outcome, tokens, phrases } =
            recognise::attempt(scanner, sort, patience).map_err(halted)?;
        let ty = ty.clone();
        Ok(Text { program, input, source, grammar, ty, slots, tokens, phrases, outcome })
    }
}

fn fits(program: &Program, grammar: &Grammar, splice: &Splice) -> Fits {
    match splice.ty.as_ref().map(Type::expanded) {
        None | Some(Type::Unknown(_) | Type::Error) => Fits::Anywhere,
        Some(ty) => grammar.sort_of(program, ty).map_or(Fits::Nowhere, Fits::Only),
    }
}

impl Text<'_> {
    fn reading(&self) -> Result<Reading, TextError> {
        let root = match &self.outcome {
            Outcome::Read(root) => *root,
            Outcome::Stuck(stuck) => return Err(self.explain_stuck(stuck)),
            Outcome::Ambiguous(readings) => return Err(self.explain_ambiguity(*readings)),
            Outcome::Swamped => return Err(Problem::TooManyReadings.at(self.input.span)),
        };
        let tree = Lowering::new(self).checked_tree(root, &self.ty)?;
        Ok(Reading { tree, ty: self.ty.clone(), warnings: self.touching_numerals() })
    }

    fn halted(&self, halt: Halt) -> TextError {
        Problem::Halted(halt).at(self.input.span)
    }

    fn scanner(&self) -> Scanner<'_> {
        Scanner { grammar: &self.grammar, text: &self.source.text, slots: &self.slots }
    }

    /// The bytes of the clean text that some tokens cover.
    fn range(&self, tokens: &Range<u32>) -> Range<usize> {
        let first = self.tokens.get(tokens.start as usize);
        let start = first.map_or(self.source.text.len(), |first| first.range.start);
        let end =
            if tokens.is_empty() { start } else { self.tokens[tokens.end as usize - 1].range.end };
        start..end
    }

    fn span(&self, range: &Range<usize>) -> Span {
        let (raw, base) = (self.source.raw_range(range), self.input.span.start as usize);
        Span::new(self.input.span.source, base + raw.start..base + raw.end)
    }
}
