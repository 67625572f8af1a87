//! Explains why a value of one type is not of another.

use derivant_base::{Diagnostic, Span};
use derivant_core::{Domain, DomainKind, Expr, ExprKind, Form, Type, Variant};
use derivant_notation::Printer;

use super::Body;
use crate::wording::{count, joined, quoted_list};

pub(crate) const MISMATCH: &str = "type-mismatch";

impl Body<'_, '_> {
    pub fn report_mismatch(&mut self, expr: &Expr, actual: &Type, expected: &Type) {
        let name = match &expr.kind {
            ExprKind::Var(var) => Some(var.name),
            ExprKind::Global(id) => Some(id.name),
            _ => None,
        };
        let subject = name.map_or("this".into(), |name| format!("`{name}`"));
        let mut error = self.mismatch(expr.span, &subject, actual, expected);
        if let Some(advice) = self.term_advice(expr, actual, expected) {
            error.help = vec![advice];
        }
        if let ExprKind::Var(var) = expr.kind
            && error.help.is_empty()
        {
            error = error.also(self.info(var).span, format!("{subject} gets its type here"));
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
            let wanted = self.show(expected);
            error = error
                .help(format!("to have it read as one, define it as `let {id} : {wanted} = …`"));
        }
        self.report(error);
    }

    /// The error for a `subject`, such as "this" or a name, that has the wrong type.
    pub fn mismatch(
        &mut self,
        span: Span,
        subject: &str,
        actual: &Type,
        expected: &Type,
    ) -> Diagnostic {
        if self.is_trial() {
            return Diagnostic::error(MISMATCH, span, "");
        }
        let (found, wanted) = (self.show(actual), self.show(expected));
        let message = format!("{subject} has type `{found}`, but `{wanted}` is needed here");
        let mut error = Diagnostic::error(MISMATCH, span, message)
            .label(format!("expected `{wanted}`, found `{found}`"));
        if self.is_unknown(actual) || self.is_unknown(expected) {
            error.message = format!("{subject} would need a type that contains itself");
            return error.help("a recursive type must be a union: `domain D = { wrap : D -> D };`");
        }
        if found == wanted {
            return error.help("these are two definitions with one name: yours and the prelude's");
        }
        let advice = self.advice(actual, expected);
        let meaning = || [expected, actual].into_iter().find_map(|ty| self.alias_meaning(ty));
        error.help.extend(advice.or_else(meaning));
        error
    }

    /// What to say of a term where its value is needed.
    fn term_advice(&mut self, expr: &Expr, actual: &Type, expected: &Type) -> Option<String> {
        self.as_category(actual).filter(|_| self.as_category(expected).is_none())?;
        let system =
            self.checker.current().and_then(|key| self.checker.signatures.get(&key.id)?.clone());
        let evaluates = system.is_some_and(|system| {
            self.could_be(actual, system.configuration())
                && self.could_be(system.result(), expected)
        });
        match &expr.kind {
            ExprKind::Var(var) if evaluates => Some(format!(
                "`{0}` is a term; a premise such as `{0} ==> v` gives its value",
                var.name
            )),
            ExprKind::Construct(..) if matches!(self.head(expected), Type::Int | Type::Bool) => {
                Some("braces build a term; to compute a value, leave them out".into())
            }
            _ => None,
        }
    }

    fn alias_meaning(&self, ty: &Type) -> Option<String> {
        let known = self.known(ty);
        let Type::Alias(_, _, meaning) = &known else { return None };
        Some(format!("`{}` is `{}`", self.show(&known), self.show(meaning)))
    }

    fn advice(&mut self, actual: &Type, expected: &Type) -> Option<String> {
        if let Some(subset) = self.as_subset(expected)
            && self.could_be(actual, &self.widened(expected))
        {
            return Some(format!(
                "not every `{}` is a `{subset}`; a metavariable declared with type `{subset}` \
                 matches only those that are",
                self.show(actual)
            ));
        }
        if let Type::Function(_, result) = self.head(actual)
            && self.could_be(&result, expected)
        {
            return Some("this is a function; did you mean to apply it to something?".into());
        }
        let parts = self.components(actual);
        let is_of_such =
            parts.iter().all(|part| !self.is_error(part) && self.could_be(part, expected));
        (!is_of_such)
            .then(|| self.tuple_advice(actual, expected))
            .flatten()
            .or_else(|| self.wrapping_advice(actual, expected))
            .or_else(|| self.unwrapping_advice(actual, expected))
            .or_else(|| match (self.head(actual), self.head(expected)) {
                (Type::Int, Type::Bool) => Some("compare it with something, as in `n != 0`".into()),
                (Type::String, Type::Symbol) => Some("a symbol is written in backticks".into()),
                (Type::String, _) if self.as_category(expected).is_some() => {
                    Some("program text is written in backticks".into())
                }
                (Type::List(_), Type::Set(_)) => Some("`set(xs)` makes a set of a list".into()),
                (Type::Set(_), Type::List(_)) => Some("`elements(s)` lists a set".into()),
                (_, Type::String) => Some("`text(v)` gives any value as a string".into()),
                (_, Type::Parameter(name)) | (Type::Parameter(name), _) => {
                    Some(format!("`{name}` stands for whichever type the caller chooses"))
                }
                _ => None,
            })
    }

    /// Which parts a tuple lacks, or has too many of.
    pub fn tuple_advice(&mut self, actual: &Type, expected: &Type) -> Option<String> {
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
        let missing: Vec<String> = missing.iter().map(|part| self.show(part)).collect();
        // "Leave out the `Int`" says nothing where there are two.
        let is_repeated =
            given.iter().map(|part| self.show(part)).enumerate().any(|(place, text)| {
                missing.contains(&text)
                    || given[..place].iter().any(|other| self.show(other) == text)
                        && extra.contains(&text)
            });
        match (&missing[..], &extra[..]) {
            _ if given.len() == 1 && !extra.is_empty() => None,
            _ if (unsure > 0 || is_repeated) && given.len() != needed => {
                Some(format!("it has {}, and needs {needed}", count(given.len(), "part")))
            }
            _ if unsure > 0 => None,
            ([], []) => Some("it has the right parts in the wrong order".into()),
            (_, []) => Some(format!("it lacks the {}", quoted_list(&missing, "and the"))),
            ([], _) => Some(format!("leave out the {}", quoted_list(&extra, "and the"))),
            _ => None,
        }
    }

    /// How to make a value of a union or category out of what was given.
    fn wrapping_advice(&mut self, actual: &Type, expected: &Type) -> Option<String> {
        let Type::Named(id, arguments) = self.head(&self.widened(expected)) else { return None };
        let domain = self.checker.domain(id)?;
        let holds = |variant: &Variant| {
            let fields = variant.fields.iter();
            Type::tuple(fields.map(|f| f.ty.substitute(&domain.parameters, &arguments)).collect())
        };
        let variants = || domain.variants().iter().filter(|variant| !variant.fields.is_empty());
        if let Some(variant) = variants().find(|variant| self.could_be(actual, &holds(variant))) {
            return Some(format!("to make a `{id}` of it, write `{}`", self.outline(variant)));
        }
        if let [only] = domain.variants()
            && let Some(lack) = self.tuple_advice(actual, &holds(only))
        {
            return Some(format!("a `{id}` is written `{}`: {lack}", self.outline(only)));
        }
        let parts = self.components(actual);
        (parts.len() > 1).then(|| self.missing_form_advice(&domain, &parts))
    }

    fn missing_form_advice(&self, domain: &Domain, parts: &[Type]) -> String {
        let id = domain.id;
        let parts: Vec<String> = parts.iter().map(|part| self.show(part)).collect();
        let addition = match domain.kind {
            DomainKind::Category(_) => {
                format!("`syntax {id} = ... | '(' {} ')';`", joined(&parts, " ',' "))
            }
            _ => format!("a tag such as `Pair : {}`", joined(&parts, " * ")),
        };
        format!("no form of `{id}` holds such a tuple; if one should, add {addition}")
    }

    fn unwrapping_advice(&mut self, actual: &Type, expected: &Type) -> Option<String> {
        let Type::Named(id, arguments) = self.head(&self.widened(actual)) else { return None };
        let domain = self.checker.domain(id)?;
        let variant = domain.variants().iter().find(|variant| match &variant.fields[..] {
            [only] => self.could_be(&only.ty.substitute(&domain.parameters, &arguments), expected),
            _ => false,
        })?;
        let (wanted, outline) = (self.show(expected), self.outline(variant));
        Some(match domain.kind {
            DomainKind::Category(_) if self.as_category(expected).is_none() => format!(
                "`{id}` is syntax: evaluate it in a premise to get its `{wanted}`, or match the case `{outline}`"
            ),
            _ => format!("to get at the `{wanted}` in a `{id}`, match it against `{outline}`"),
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
