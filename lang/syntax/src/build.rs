//! What the grammar's actions call to make the tree.

use std::rc::Rc;

use derivant_base::{Name, Span, limits, watch};
use rustc_hash::FxHashMap;

use crate::ast::{
    Arrow, ArrowKind, BinaryOp, Clause, Expr, ExprKind, Final, Function, Ident, Judgement,
    Parameter, Premise, PremiseKind, Shape, StatementKind, Symbol, Type, TypeKind, UnaryOp,
};
use crate::braces::Nested;
use crate::lexer::characters::clean_word;
use crate::lexer::label_text;
use crate::literals;
use crate::problem::{Problem, SyntaxError};
use crate::token::Tokens;

/// What the parser makes of one phrase.
pub enum Tree {
    /// A header comes with no members.
    Statement(Box<StatementKind>),
    Rule(Vec<Premise>, Box<Judgement>),
    Final(Box<Final>),
    Clause(Box<Clause>),
    Operation(Box<Function>),
    Expr(Expr),
}

pub struct Builder<'t, 'a> {
    pub tokens: &'t Tokens<'a>,
    /// By the index of their first token.
    pub nested: FxHashMap<usize, Nested>,
    /// The start and depth of each tree that has no parent yet. The parser works bottom-up and
    /// left to right, so a node's children are the entries that start within it.
    pub depths: Vec<(u32, usize)>,
    /// The first error that an action found.
    pub error: Option<SyntaxError>,
}

impl<'t, 'a> Builder<'t, 'a> {
    pub fn new(tokens: &'t Tokens<'a>) -> Self {
        Builder { tokens, nested: FxHashMap::default(), depths: Vec::new(), error: None }
    }

    pub fn poll(span: Span) -> Result<(), SyntaxError> {
        watch::poll().map_err(|halt| Problem::Halted(halt).at(span))
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { source: self.tokens.source, start: start.min(end), end }
    }

    pub fn written(&self, span: Span) -> &'a str {
        self.tokens.text_of(span)
    }

    pub fn fail(&mut self, error: SyntaxError) {
        self.error.get_or_insert(error);
    }

    /// Counts a node that is `levels` above its children, and says whether it is within the limit.
    fn deepen(&mut self, span: Span, levels: usize) -> bool {
        let first = self.depths.partition_point(|&(start, _)| start < span.start);
        let depth = levels + self.depths.drain(first..).map(|(_, depth)| depth).max().unwrap_or(0);
        let fits = depth <= limits::NESTING;
        if !fits {
            let last = Span { start: span.end.saturating_sub(1).max(span.start), ..span };
            self.fail(Problem::TooDeep.at(last));
        }
        self.depths.push((span.start, if fits { depth } else { 0 }));
        fits
    }

    pub fn expr(&mut self, start: u32, end: u32, kind: ExprKind) -> Expr {
        let span = self.span(start, end);
        // Later phases nest tuples and the steps of `do`.
        let levels = match &kind {
            ExprKind::Tuple(parts) => parts.len() - 1,
            ExprKind::Do(steps, _) => steps.len() + 1,
            _ => 1,
        };
        Expr { kind: if self.deepen(span, levels) { kind } else { ExprKind::Wildcard }, span }
    }

    pub fn ty(&mut self, start: u32, end: u32, kind: TypeKind) -> Type {
        let span = self.span(start, end);
        if self.deepen(span, 1) { Type { kind, span } } else { self.unit_type(start, end) }
    }

    pub fn unit_type(&self, start: u32, end: u32) -> Type {
        let span = self.span(start, end);
        Type { kind: TypeKind::Named(Ident { name: Name::new("Unit"), span }, Vec::new()), span }
    }

    /// `A, B` as `A * B`.
    pub fn product(&mut self, first: Type, rest: Option<Type>) -> Type {
        let Some(rest) = rest else { return first };
        self.ty(first.span.start, rest.span.end, TypeKind::Pair(Box::new(first), Box::new(rest)))
    }

    pub fn nested(&mut self, start: u32, key: usize, end: u32) -> Expr {
        let Nested { expr, depth } = self.nested[&key].clone();
        self.depths.push((start, depth));
        Expr { kind: expr, span: self.span(start, end) }
    }

    pub fn shape(&mut self, operand: Expr) -> Shape {
        match operand.kind {
            ExprKind::Braces(braces) => Shape::Production(braces),
            _ => {
                self.fail(Problem::NoShape.at(operand.span));
                Shape::Tag(Ident { name: Name::new("_"), span: operand.span })
            }
        }
    }

    pub fn integer(&mut self, span: Span) -> ExprKind {
        let value = literals::integer(self.written(span), span);
        ExprKind::Int(value.map_err(|error| self.fail(error)).unwrap_or_default())
    }

    pub fn string(&mut self, span: Span) -> Rc<str> {
        literals::string(self.written(span), span)
            .map_err(|error| self.fail(error))
            .unwrap_or_default()
    }

    /// `None` for the empty terminal.
    pub fn terminal(&self, span: Span) -> Option<Symbol> {
        let text = literals::terminal(self.written(span));
        (!text.as_str().is_empty()).then_some(Symbol::Terminal(text, span))
    }

    pub fn label(&self, span: Span) -> Ident {
        Ident { name: Name::new(&label_text(self.written(span))), span }
    }

    /// The system that `=name=>` or `=name=` names.
    pub fn arrow_name(&self, span: Span) -> ArrowKind {
        let name = self.written(span).trim_matches(['=', '>']);
        let start = span.range().start + 1;
        let span = Span::new(span.source, start..start + name.len());
        ArrowKind::Named(Ident { name: Name::new(&clean_word(name)), span })
    }

    pub fn binary(&mut self, left: Expr, operator: BinaryOp, right: Expr) -> Expr {
        let (start, end) = (left.span.start, right.span.end);
        self.expr(start, end, ExprKind::Binary(operator, left.into(), right.into()))
    }

    pub fn unary(&mut self, start: u32, operator: UnaryOp, operand: Expr) -> Expr {
        self.expr(start, operand.span.end, ExprKind::Unary(operator, operand.into()))
    }

    pub fn apply(&mut self, function: Expr, argument: Expr) -> Expr {
        let (start, end) = (function.span.start, argument.span.end);
        self.expr(start, end, ExprKind::Apply(function.into(), argument.into()))
    }

    /// What parentheses around any number of parts mean.
    pub fn tuple(&mut self, start: u32, mut parts: Vec<Expr>, end: u32) -> Expr {
        match parts.len() {
            0 => self.expr(start, end, ExprKind::Unit),
            1 => Expr { span: self.span(start, end), ..parts.remove(0) },
            _ => self.expr(start, end, ExprKind::Tuple(parts)),
        }
    }

    /// The parts of `f(…)` or `tag{|…|}`. A lone one does not take in the brackets.
    pub fn arguments(&mut self, start: u32, end: u32, mut parts: Vec<Expr>) -> Expr {
        if parts.len() == 1 { parts.remove(0) } else { self.tuple(start, parts, end) }
    }

    /// `\x y : D . e` is `\x . \y : D . e`.
    pub fn lambda(
        &mut self,
        start: u32,
        parameters: Vec<Expr>,
        mut last: Option<Type>,
        body: Expr,
    ) -> Expr {
        parameters.into_iter().rev().fold(body, |body, parameter| {
            let Parameter { pattern, annotation } = match last.take() {
                None => as_parameter(parameter),
                annotation => Parameter { pattern: parameter, annotation },
            };
            let end = body.span.end;
            let annotation = annotation.map(Box::new);
            let (parameter, body) = (pattern.into(), body.into());
            self.expr(start, end, ExprKind::Lambda { parameter, annotation, body })
        })
    }
}

pub fn as_parameter(expr: Expr) -> Parameter {
    match expr.kind {
        ExprKind::Annotated(pattern, ty) => Parameter { pattern: *pattern, annotation: Some(*ty) },
        _ => Parameter { pattern: expr, annotation: None },
    }
}

pub fn judgement(antecedent: Vec<Expr>, input: Expr, arrow: Arrow, output: Expr) -> Judgement {
    let span = antecedent.first().unwrap_or(&input).span.to(output.span);
    Judgement { antecedent, input, arrow, output, span }
}

/// Commas separate premises and also the parts of an antecedent. Each premise comes with whether
/// it is a bare expression, which then joins the antecedent after it unless it is plainly a test.
pub fn group_premises(pieces: Vec<(Premise, bool)>) -> Vec<Premise> {
    let mut premises: Vec<Premise> = Vec::new();
    let mut loose = 0;
    for (mut premise, is_bare) in pieces {
        if let PremiseKind::Judgement(judgement) = &mut premise.kind
            && !judgement.antecedent.is_empty()
        {
            let parts =
                premises.drain(premises.len() - loose..).filter_map(|part| match part.kind {
                    PremiseKind::Condition(expr) => Some(expr),
                    _ => None,
                });
            judgement.antecedent.splice(..0, parts);
            judgement.span = judgement.antecedent[0].span.to(judgement.span);
            premise.span = judgement.span;
        }
        let is_loose =
            is_bare && matches!(&premise.kind, PremiseKind::Condition(expr) if !is_test(expr));
        loose = if is_loose { loose + 1 } else { 0 };
        premises.push(premise);
    }
    premises
}

fn is_test(expr: &Expr) -> bool {
    use BinaryOp::{Add, Append, Cons, Divide, Intersection, Multiply, Remainder, Subtract, Union};
    match &expr.kind {
        ExprKind::Is(..) | ExprKind::Unary(UnaryOp::Not, _) => true,
        ExprKind::Binary(operator, ..) => !matches!(
            operator,
            Cons | Append | Union | Intersection | Add | Subtract | Multiply | Divide | Remainder
        ),
        _ => false,
    }
}

/// In `x, y : T`, both have the type.
pub fn share_types(mut variables: Vec<(Ident, Option<Type>)>) -> Vec<(Ident, Option<Type>)> {
    for index in (1..variables.len()).rev() {
        if variables[index - 1].1.is_none() {
            variables[index - 1].1 = variables[index].1.clone();
        }
    }
    variables
}
