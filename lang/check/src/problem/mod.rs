//! What can be wrong with a statement, as data. Only this module puts it into words.
//!
//! A `String` in a problem or a hint is code: a term, a production or a monad, as one writes it.

mod expressions;
mod grammar;
mod hints;
mod monads;
mod names;
mod phrases;
mod systems;

use derivant_base::{Diagnostic, Name, Severity, Span, problems};
use derivant_core::About;
use derivant_notation::{self as notation, TextError};

pub(crate) use expressions::{Culprit, ExprProblem, Mismatch};
pub(crate) use grammar::GrammarProblem;
pub(crate) use hints::Hint;
pub(crate) use monads::{MonadProblem, Needer};
pub(crate) use names::{Listed, NameProblem};
pub(crate) use phrases::{ShownType, sketch};
pub(crate) use systems::SystemProblem;

/// A problem, where it is, and the advice that has been found for it so far.
#[derive(Clone)]
pub(crate) struct Complaint {
    pub problem: Problem,
    pub span: Span,
    pub severity: Severity,
    pub hints: Vec<Hint>,
    /// The hints that point at other places.
    pub related: Vec<(Span, Hint)>,
}

/// Makes `Problem` of the topics' enums, and lets each of those be placed with `at`.
macro_rules! topics {
    ($($topic:ident($problems:ty)),+) => {
        problems! {
            #[derive(Clone)]
            pub(crate) enum Problem;
            $($topic(problem: $problems) => problem.word();)+
        }

        $(impl $problems {
            pub fn at(self, span: Span) -> Complaint {
                Complaint::new(Problem::$topic(self), span)
            }
        })+
    };
}

topics! {
    Name(NameProblem), Expr(ExprProblem), Grammar(GrammarProblem), System(SystemProblem),
    Monad(MonadProblem)
}

impl From<TextError> for Complaint {
    fn from(error: TextError) -> Complaint {
        let span = error.span;
        let complaint = GrammarProblem::Text(error).at(span);
        if complaint.is_touching_numeral() { complaint.warning() } else { complaint }
    }
}

impl Complaint {
    fn new(problem: Problem, span: Span) -> Complaint {
        let (hints, related) = (Vec::new(), Vec::new());
        Complaint { problem, span, severity: Severity::Error, hints, related }
    }

    pub fn warning(self) -> Complaint {
        Complaint { severity: Severity::Warning, ..self }
    }

    pub fn hint(mut self, hint: impl Into<Option<Hint>>) -> Complaint {
        self.hints.extend(hint.into());
        self
    }

    /// Drops all advice but guesses at the spelling, when the problem turns out to be another.
    pub fn restate(&mut self, problem: NameProblem) {
        self.problem = Problem::Name(problem);
        self.hints.retain(|hint| matches!(hint, Hint::Meant(_) | Hint::MeantOrMissing(..)));
    }

    /// The name, if all that is known to be wrong is that it is not defined.
    pub fn undefined(&self) -> Option<Name> {
        if let Problem::Name(NameProblem::Undefined(it)) = self.problem { Some(it) } else { None }
    }

    pub fn mismatch(&self) -> Option<&Mismatch> {
        if let Problem::Expr(ExprProblem::Mismatch(it)) = &self.problem { Some(it) } else { None }
    }

    pub fn is_touching_numeral(&self) -> bool {
        matches!(&self.problem, Problem::Grammar(GrammarProblem::Text(error))
            if matches!(error.problem, notation::Problem::TouchingNumeral { .. }))
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether an `@allow` there silences it.
    pub fn is_allowed_by(&self, about: &About) -> bool {
        let code = || Name::new(self.clone().diagnostic().code);
        !self.is_error() && !about.allow.is_empty() && about.allow.contains(&code())
    }

    fn diagnostic(self) -> Diagnostic {
        let worded = self.problem.word().at(self.span).severity(self.severity);
        let worded = worded.helps(self.hints.iter().map(Hint::to_string));
        self.related
            .iter()
            .fold(worded, |worded, (span, hint)| worded.also(*span, hint.to_string()))
    }
}

/// Words complaints, in the order of the source and each once.
pub(crate) fn worded(complaints: &[Complaint]) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::from_iter(complaints.iter().cloned().map(Complaint::diagnostic));
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
    diagnostics.dedup();
    for Diagnostic { message, primary, secondary, help, .. } in &mut diagnostics {
        let labels = secondary.iter_mut().chain([primary]).map(|label| &mut label.text);
        labels.chain(help).chain([message]).for_each(phrases::agree_articles);
    }
    diagnostics
}
