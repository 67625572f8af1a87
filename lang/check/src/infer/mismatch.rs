//! Explains why a value of one type is not of another.

use derivant_base::Span;
use derivant_core::{DomainKind, Expr, ExprKind, Form, Type, Variant};
use derivant_notation::Printer;
use derivant_syntax::ast;

use super::Body;
use crate::problem::{Complaint, Culprit, ExprProblem, Hint, Mismatch, ShownType};

impl Body<'_, '_> {
    pub fn report_mismatch(&mut self, expr: &Expr, actual: &Type, expected: &Type) {
        let name = match &expr.kind {
            ExprKind::Var(var) => Some(var.name),
            ExprKind::Global(id) => Some(id.name),
            _ => None,
        };
        let mut error = self.mismatch(expr.span, Culprit::Expr(name), actual, expected);
        if let Some(advice) = self.term_advice(expr, actual, expected) {
            error.hints = vec![advice];
        }
        if let ExprKind::Var(var) = expr.kind
            && error.hints.is_empty()
        {
            error.related.push((self.info(var).span, Hint::TypedHere(var.name)));
        }
        if let ExprKind::Global(id) = expr.kind
            && !self.is_trial()
            && self.checker.constant(id).is_some()
            && matches!(
                (self.head(actual), self.head(expected)),
                (Type::Function(..), Type::Function(..))
                    | (Type::List(_), Type::List(_) | Type::Set(_))
            )
        {
            error.hints.push(Hint::Annotate(id, self.show(expected)));
        }
        self.report(error);
    }

    pub fn mismatch(
        &mut self,
        span: Span,
        culprit: Culprit,
        actual: &Type,
        expected: &Type,
    ) -> Complaint {
        let show = |ty: &Type| if self.is_trial() { ShownType(ty.clone()) } else { self.show(ty) };
        let mismatch = Mismatch { culprit, found: show(actual), wanted: show(expected) };
        let Mismatch { found, wanted, .. } = &mismatch;
        let meaning = || alias_meaning(wanted).or_else(|| alias_meaning(found));
        let hint = match self.is_trial() {
            true => None,
            _ if mismatch.is_circular() => Some(Hint::NeedsUnion),
            _ if found == wanted => Some(Hint::TwoDefinitions),
            _ => self.advice(actual, expected).or_else(meaning),
        };
        ExprProblem::Mismatch(mismatch).at(span).hint(hint)
    }

    /// Checks an expression, and lets `advise` add to a mismatch of the whole of it.
    pub fn check_advising(
        &mut self,
        expr: &ast::Expr,
        ty: &Type,
        advise: impl Fn(&mut Self, &mut Complaint),
    ) -> Expr {
        let amend = |body: &mut Self, error: &mut Complaint| {
            if error.span == expr.span && error.mismatch().is_some() {
                advise(body, error);
            }
        };
        self.amending(|body| body.check(expr, ty), amend)
    }

    /// What to say of a term where its value is needed.
    fn term_advice(&mut self, expr: &Expr, actual: &Type, expected: &Type) -> Option<Hint> {
        self.as_category(actual).filter(|_| self.as_category(expected).is_none())?;
        let system =
            self.checker.current().and_then(|key| self.checker.signatures.get(&key.id)?.clone());
        let evaluates = system.is_some_and(|system| {
            self.could_be(actual, system.configuration())
                && self.could_be(system.result(), expected)
        });
        match &expr.kind {
            ExprKind::Var(var) if evaluates => Some(Hint::Evaluate(var.name)),
            ExprKind::Construct(..) if matches!(self.head(expected), Type::Int | Type::Bool) => {
                Some(Hint::DropBraces)
            }
            _ => None,
        }
    }

    fn advice(&mut self, actual: &Type, expected: &Type) -> Option<Hint> {
        if let Some(subset) = self.as_subset(expected)
            && self.could_be(actual, &self.widened(expected))
        {
            return Some(Hint::NotAllInSubset(self.show(actual), subset));
        }
        if let Type::Function(_, result) = self.head(actual)
            && self.could_be(&result, expected)
        {
            return Some(Hint::ApplyIt);
        }
        let parts = self.components(actual);
        let is_of_such =
            parts.iter().all(|part| !self.is_error(part) && self.could_be(part, expected));
        let of_tuple = if is_of_such { None } else { self.tuple_advice(actual, expected) };
        of_tuple
            .or_else(|| self.wrapping_advice(actual, expected))
            .or_else(|| self.unwrapping_advice(actual, expected))
            .or_else(|| match (self.head(actual), self.head(expected)) {
                (Type::Int, Type::Bool) => Some(Hint::Compare),
                (Type::String, Type::Symbol) => Some(Hint::QuoteSymbol),
                (Type::String, _) if self.as_category(expected).is_some() => {
                    Some(Hint::QuoteProgram)
                }
                (Type::List(_), Type::Set(_)) => Some(Hint::MakeSet),
                (Type::Set(_), Type::List(_)) => Some(Hint::MakeList),
                (_, Type::String) => Some(Hint::MakeText),
                (_, Type::Parameter(name)) | (Type::Parameter(name), _) => {
                    Some(Hint::CallerChooses(name))
                }
                _ => None,
            })
    }

    /// Which parts a tuple lacks, or has too many of.
    fn tuple_advice(&mut self, actual: &Type, expected: &Type) -> Option<Hint> {
        const MOST_PARTS: usize = 20;
        let (given, mut missing) = (self.components(actual), self.components(expected));
        let needed = missing.len();
        if given.len().max(needed) > MOST_PARTS {
            return None;
        }
        let (mut extra, mut unsure) = (Vec::new(), 0);
        for part in &given {
            if self.is_unknown(part) || self.is_error(part) {
                unsure += 1;
            } else if let Some(place) = missing.iter().position(|other| self.could_be(part, other))
            {
                missing.remove(place);
            } else {
                extra.push(self.show(part));
            }
        }
        let [given, missing] = [given, missing].map(|parts| self.show_all(&parts));
        // "Leave out the `Int`" says nothing where there are two.
        let is_repeated = given.iter().enumerate().any(|(place, part)| {
            missing.contains(part) || given[..place].contains(part) && extra.contains(part)
        });
        match (&missing[..], &extra[..]) {
            _ if given.len() == 1 && !extra.is_empty() => None,
            _ if (unsure > 0 || is_repeated) && given.len() != needed => {
                Some(Hint::PartCount(given.len(), needed))
            }
            _ if unsure > 0 => None,
            ([], []) => Some(Hint::PartOrder),
            (_, []) => Some(Hint::LacksParts(missing)),
            ([], _) => Some(Hint::ExtraParts(extra)),
            _ => None,
        }
    }

    /// How to make a value of a union or category out of what was given.
    fn wrapping_advice(&mut self, actual: &Type, expected: &Type) -> Option<Hint> {
        let Type::Named(id, arguments) = self.head(&self.widened(expected)) else { return None };
        let domain = self.checker.domain(id)?;
        let holds = |variant: &Variant| {
            let fields = variant.fields.iter();
            Type::tuple(fields.map(|f| f.ty.substitute(&domain.parameters, &arguments)).collect())
        };
        let variants = || domain.variants().iter().filter(|variant| !variant.fields.is_empty());
        if let Some(variant) = variants().find(|variant| self.could_be(actual, &holds(variant))) {
            return Some(Hint::Wrap(id, self.outline(variant)));
        }
        if let [only] = domain.variants()
            && let Some(lack) = self.tuple_advice(actual, &holds(only))
        {
            return Some(Hint::OnlyForm(id, self.outline(only), lack.into()));
        }
        let parts = self.components(actual);
        (parts.len() > 1).then(|| match domain.kind {
            DomainKind::Category(_) => Hint::AddProduction(id, self.show_all(&parts)),
            _ => Hint::AddTag(id, self.show_all(&parts)),
        })
    }

    fn unwrapping_advice(&mut self, actual: &Type, expected: &Type) -> Option<Hint> {
        let Type::Named(id, arguments) = self.head(&self.widened(actual)) else { return None };
        let domain = self.checker.domain(id)?;
        let variant = domain.variants().iter().find(|variant| match &variant.fields[..] {
            [only] => self.could_be(&only.ty.substitute(&domain.parameters, &arguments), expected),
            _ => false,
        })?;
        let (wanted, outline) = (self.show(expected), self.outline(variant));
        Some(match domain.kind {
            DomainKind::Category(_) if self.as_category(expected).is_none() => {
                Hint::IsSyntax(id, wanted, outline)
            }
            _ => Hint::Unwrap(id, wanted, outline),
        })
    }

    /// A tag or a production as one would write it, with domains or metavariables in its holes.
    pub fn outline(&self, variant: &Variant) -> String {
        let text = Printer::new(&self.checker.scope.program).production(variant).to_string();
        match variant.ctor.form {
            Form::Tag { .. } => text,
            Form::Production(_) => format!("{{{text}}}"),
        }
    }
}

fn alias_meaning(ty: &ShownType) -> Option<Hint> {
    let Type::Alias(_, _, meaning) = &ty.0 else { return None };
    Some(Hint::AliasMeans(ty.clone(), ShownType(Type::clone(meaning))))
}
