//! Prints values, expressions, patterns and types.
//!
//! `layout` unfolds them breadth first until the budget is spent, `parentheses` decides where terms
//! need grouping, and `emit` writes the tokens.

mod emit;
mod expr;
mod layout;
mod parentheses;
mod read_back;
mod spacing;
mod term;
mod tokens;
mod types;
mod value;

use derivant_base::{Halt, deep, limits, watch};
use derivant_core::{Expr, Pattern, Program, Type, Value, VarInfo, Variant};
use rustc_hash::FxHashMap;

use self::layout::{Layout, Subject};
pub use self::tokens::{Class, Group, Token, Tokens};

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Value(&'a Value),
    Expr(&'a Expr),
    Pattern(&'a Pattern),
}

/// How an outermost tuple is bracketed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuple {
    Round,
    Angle,
    Bare,
}

type Names<'a> = &'a dyn Fn(&Value) -> Option<Tokens>;

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    program: &'a Program,
    budget: usize,
    is_source: bool,
    is_explicit: bool,
    vars: &'a [VarInfo],
    bindings: &'a [Option<Value>],
    names: Option<Names<'a>>,
    mark: Option<&'a [usize]>,
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program) -> Self {
        Printer {
            program,
            budget: 400,
            is_source: false,
            is_explicit: false,
            vars: &[],
            bindings: &[],
            names: None,
            mark: None,
        }
    }

    /// Roughly how many characters to print. The deepest parts become `…` first.
    #[must_use]
    pub fn budget(self, characters: usize) -> Self {
        Printer { budget: characters, ..self }
    }

    /// Prints source of the metalanguage, for messages.
    #[must_use]
    pub fn source(self) -> Self {
        Printer { is_source: true, ..self }
    }

    /// Gives metavariables their `@tex`.
    #[must_use]
    pub fn vars(self, vars: &'a [VarInfo]) -> Self {
        Printer { vars, ..self }
    }

    /// Variables that have a value here print as that value.
    #[must_use]
    pub fn bindings(self, values: &'a [Option<Value>]) -> Self {
        Printer { bindings: values, ..self }
    }

    /// `name` is asked about each compound value, outermost first; what it gives stands in.
    #[must_use]
    pub fn names(self, name: Names<'a>) -> Self {
        Printer { names: Some(name), ..self }
    }

    /// Marks a part of a value. A step is the index of a field, of a pair's half or of an element.
    #[must_use]
    pub fn mark(self, path: &'a [usize]) -> Self {
        Printer { mark: Some(path), ..self }
    }

    /// Where no parentheses make a term read back, shows its structure with all of them.
    pub(crate) fn explicit(self) -> Self {
        Printer { is_explicit: true, ..self }
    }

    pub fn value(&self, value: &Value) -> Tokens {
        self.part(Part::Value(value), Tuple::Round)
    }

    pub fn expr(&self, expr: &Expr) -> Tokens {
        self.part(Part::Expr(expr), Tuple::Round)
    }

    pub fn pattern(&self, pattern: &Pattern) -> Tokens {
        self.part(Part::Pattern(pattern), Tuple::Round)
    }

    pub fn part(&self, part: Part, tuple: Tuple) -> Tokens {
        self.print(Subject::Part(part), tuple)
    }

    pub fn ty(&self, ty: &Type) -> Tokens {
        self.print(Subject::Type(ty), Tuple::Round)
    }

    /// One alternative of a grammar or a union.
    pub fn production(&self, variant: &Variant) -> Tokens {
        self.print(Subject::Production(variant), Tuple::Round)
    }

    /// A halted cell still shows what it has, so a halt only shortens the result.
    fn print(&self, subject: Subject, tuple: Tuple) -> Tokens {
        self.try_print(subject, tuple)
            .unwrap_or_else(|_| self.budget(layout::ALWAYS_PRINTED).print(subject, tuple))
    }

    fn try_print(&self, subject: Subject, tuple: Tuple) -> Result<Tokens, Halt> {
        let mut layout = Layout::new(*self, subject, tuple);
        layout.unfold()?;
        layout.group_terms()?;
        let tokens = layout.tokens(!matches!(subject, Subject::Part(Part::Value(_))));
        layout.listener.poll().map(|()| tokens)
    }
}

/// A value in full.
pub fn text(program: &Program, value: &Value) -> Result<String, Halt> {
    if least_length(value, &mut FxHashMap::default())? > limits::TEXT_BYTES {
        return Err(Halt::TextSize);
    }
    let printer = Printer::new(program).budget(limits::TEXT_BYTES);
    let tokens = printer.try_print(Subject::Part(Part::Value(value)), Tuple::Round)?;
    if tokens.is_elided() { Err(Halt::TextSize) } else { Ok(tokens.to_string()) }
}

/// Counts leaves, so that a value which is huge by sharing is refused at once.
fn least_length(value: &Value, shared: &mut FxHashMap<usize, usize>) -> Result<usize, Halt> {
    watch::poll()?;
    let Some(address) = value.address().filter(|_| value.as_closure().is_none()) else {
        return Ok(1);
    };
    if let Some(known) = shared.get(&address) {
        return Ok(*known);
    }
    let mut length = value.as_str().map_or(0, str::len);
    for part in value.parts() {
        length = length.saturating_add(deep(|| least_length(part, shared))?);
    }
    if value.is_shared() {
        shared.insert(address, length);
    }
    Ok(length)
}

/// A type as it is written, for messages.
pub fn type_text(ty: &Type) -> String {
    Printer::new(&Program::default()).source().budget(200).ty(ty).to_string()
}
