//! Why a function is not shown to be total, and how to say so.

use derivant_base::{Diagnostic, Name, Span};
use derivant_core::Global;

use crate::words::some_of;

pub const CODE: &str = "not-total";

#[derive(Clone, Debug)]
pub struct Fault {
    /// The function, which may be a local one.
    pub name: Name,
    pub span: Span,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// A recursive call that nothing is shown to bound.
    Recursion {
        why: Why,
        is_local: bool,
    },
    /// It takes a function out of this domain, whose values that function can be given.
    SelfApplication(Name),
    /// It gives no computation, but makes one by way of such a function.
    MakesComputation(Name),
    UsesPartial(Name),
    UsesDoubtful(Name),
    /// Values that a `match`, `let` or `>>` does not take.
    Uncovered(Vec<String>),
    TooLarge,
}

#[derive(Clone, Copy, Debug)]
pub enum Why {
    NothingShrinks,
    /// The function is passed on, not called.
    Escapes,
    /// This integer parameter falls, but past any bound.
    Falls(Name),
    Rises(Name),
}

impl Fault {
    pub fn may_loop(&self) -> bool {
        !matches!(self.kind, Kind::Uncovered(_))
    }

    pub fn is_local(&self) -> bool {
        matches!(self.kind, Kind::Recursion { is_local: true, .. })
    }

    pub fn error(&self, global: &Global) -> Diagnostic {
        let name = global.id.name;
        let remedy = format!("if it need not be total, write `partial fun {name}`");
        self.describe(Diagnostic::error, Some(global)).help(remedy)
    }

    pub fn warning(&self, global: Option<&Global>) -> Diagnostic {
        let place = if global.is_some() { "definition" } else { "rule" };
        let remedy = format!("if that is intended, write `@allow {CODE}` before the {place}");
        self.describe(Diagnostic::warning, global).help(remedy)
    }

    /// It points at the definition's header, where the remedy goes, and also at the cause.
    fn describe(
        &self,
        new: fn(&'static str, Span, String) -> Diagnostic,
        global: Option<&Global>,
    ) -> Diagnostic {
        let (message, cause, help) = self.words();
        let header = global.map(|global| global.about.span);
        let diagnostic = match header.filter(|header| *header != self.span && !self.is_local()) {
            Some(header) => new(CODE, header, message).also(self.span, cause),
            None => new(CODE, self.span, message).label(cause),
        };
        help.into_iter().fold(diagnostic, Diagnostic::help)
    }

    fn words(&self) -> (String, String, Option<String>) {
        let name = self.name;
        let may_loop = format!("`{name}` is not shown to terminate");
        match &self.kind {
            Kind::Recursion { why, .. } => {
                let (cause, help) = why.words();
                (may_loop, cause, Some(help))
            }
            Kind::SelfApplication(domain) => (
                may_loop,
                format!("this is a function that can be given a `{domain}`, and is kept in one"),
                Some(
                    "such a function can be applied to itself, and so loop with no recursive call"
                        .into(),
                ),
            ),
            Kind::MakesComputation(domain) => (
                may_loop,
                format!("this can apply a function that is kept in a `{domain}` to itself"),
                Some("that is allowed only in a function that gives a computation".into()),
            ),
            Kind::UsesPartial(other) => (
                format!("`{name}` is not total, because it uses `{other}`"),
                "this is a `partial fun`".into(),
                None,
            ),
            Kind::UsesDoubtful(other) => (may_loop, format!("`{other}` may not terminate"), None),
            Kind::Uncovered(cases) => {
                let cases: Vec<_> = cases.iter().map(|case| format!("`{case}`")).collect();
                let cases = some_of(&cases, "or");
                (
                    format!("`{name}` has no case for {cases}"),
                    "this does not take every value".into(),
                    None,
                )
            }
            Kind::TooLarge => (
                format!("`{name}` is too intricate to be shown total"),
                String::new(),
                Some("split it into smaller functions".into()),
            ),
        }
    }
}

impl Why {
    fn words(self) -> (String, String) {
        match self {
            Why::NothingShrinks => (
                "no argument of this call is known to be smaller".into(),
                "recurse on a part of an argument, or count an integer towards a guard such as `n <= 0`".into(),
            ),
            Why::Escapes => (
                "passed on here, it could be called on anything".into(),
                "call it on a part of an argument, or map it over a list of parts".into(),
            ),
            Why::Falls(name) => (
                format!("`{name}` falls here, but nothing bounds it from below"),
                format!("stop at a guard such as `{name} <= 0`; `{name} == 0` lets negative numbers through"),
            ),
            Why::Rises(name) => (
                format!("`{name}` rises here, but nothing bounds it from above"),
                format!("stop at a guard such as `{name} >= limit`; `==` lets larger numbers through"),
            ),
        }
    }
}
