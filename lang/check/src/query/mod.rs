//! Statements that ask for an answer.

mod exercise;
mod property;
mod show;

use derivant_base::{Diagnostic, Name};
use derivant_core::walk::PartMut;
use derivant_core::{
    Equivalence, Exercise, Expr, Focus, Pattern, Query, QueryKind, Setting, Space, Subgoal,
    Subject, Type,
};
use derivant_syntax::ast::{self, StatementKind};

use crate::braces::Side;
use crate::checker::Checker;
use crate::infer::Body;
use crate::pattern::{PatternMode, equal_to, mentions};
use crate::problem::{Hint, NameProblem, SystemProblem, worded};
use crate::system::{Header, Left, Standing};
use crate::{Part, Scope, monadic};

/// Checks a statement that defines nothing. There is a query only if it is one and has no error.
pub fn check_query(scope: &Scope, part: &Part) -> (Option<Query>, Vec<Diagnostic>) {
    let statement = &part.statement;
    let mut checker = Checker::new(scope.clone(), &[]);
    checker.shadowed = &part.shadowed;
    let (kind, vars) = checker.body(&part.metavars, |body| body.statement(statement));
    let is_sound = |checker: &mut Checker| !checker.is_spoilt() && !checker.has_errors();
    let query = kind.filter(|_| is_sound(&mut checker) && !statement.has_errors).map(|kind| {
        let (program, uses) = (checker.scope.program.clone(), checker.looked_up());
        Query { kind, span: statement.span, vars, program, uses }
    });
    if let Some(query) = &query {
        monadic::finish_query(&mut checker, query);
    }
    match checker.halt_complaint(statement.span) {
        Some(halt) => (None, worded(&[halt])),
        None => (query.filter(|_| is_sound(&mut checker)), worded(checker.complaints())),
    }
}

/// Which results of an evaluator a query is about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Results {
    /// The computation's whole value, such as the list of a list monad.
    Together,
    OneByOne,
}

impl Body<'_, '_> {
    fn statement(&mut self, statement: &ast::Statement) -> Option<QueryKind> {
        match &statement.kind {
            StatementKind::Query(query) => return self.query(query),
            StatementKind::Let(binding) => drop(self.binding(binding, PatternMode::Binder)),
            StatementKind::Metavar(metavar) => {
                self.ty(&metavar.ty);
                for tex in metavar.stems.iter().filter_map(|stem| stem.tex.as_ref()) {
                    self.checker.tex(tex, 0);
                }
            }
            _ => {}
        }
        None
    }

    pub fn query(&mut self, query: &ast::Query) -> Option<QueryKind> {
        use ast::Query as Asked;
        if let Some(answer) = monadic::query(self, query) {
            return answer;
        }
        Some(match query {
            Asked::Compute(expr) => QueryKind::Compute(self.closed(expr)),
            Asked::Evaluate(subject) => {
                QueryKind::Evaluate(self.asked(subject, Results::Together)?)
            }
            Asked::Search(subject) => QueryKind::Search(self.asked(subject, Results::OneByOne)?),
            Asked::Derive { subject, replay } => QueryKind::Derive {
                subject: self.asked(subject, Results::OneByOne)?,
                replay: *replay,
            },
            Asked::Next(steps) => QueryKind::Next(*steps),
            Asked::Back(steps) => QueryKind::Back(*steps),
            Asked::Finish => QueryKind::Finish,
            Asked::Resumption => QueryKind::Resumption,
            Asked::Focus(ast::Focus::Path(path)) => QueryKind::Focus(Focus::Path(path.clone())),
            Asked::Focus(ast::Focus::Parent) => QueryKind::Focus(Focus::Parent),
            Asked::Focus(ast::Focus::Blocked) => QueryKind::Focus(Focus::Blocked),
            Asked::ExpectTrue(test) => QueryKind::ExpectTrue(self.closed_as(test, &Type::Bool)),
            Asked::Expect(judgement, target) => self.expectation(judgement, target)?,
            Asked::ExpectBlocked(subject) => {
                QueryKind::ExpectBlocked(self.asked(subject, Results::Together)?)
            }
            Asked::ExpectDiverges(subject) => {
                QueryKind::ExpectDiverges(self.asked(subject, Results::Together)?)
            }
            Asked::ExpectWritten(system) => QueryKind::ExpectWritten(self.checker.resolve(
                Space::System,
                system.name,
                system.span,
            )?),
            Asked::Show { what, as_latex } => {
                QueryKind::Show { what: self.shown(what)?, as_latex: *as_latex }
            }
            Asked::Changes(target) => self.changes(target)?,
            Asked::Set(name, value) => QueryKind::Set(self.setting(*name)?, *value),
            Asked::SetDefaults => QueryKind::SetDefaults,
            Asked::Trace(s) => {
                QueryKind::Trace(self.stepped(&Left::asked(s), &s.target, "trace")?.0)
            }
            Asked::Graph(s) => {
                QueryKind::Graph(self.stepped(&Left::asked(s), &s.target, "graph")?.0)
            }
            Asked::Equivalent { by_traces, antecedent, left, right, target } => {
                let (relation, word) = match by_traces {
                    true => (Equivalence::Traces, "equivalent traces"),
                    false => (Equivalence::Bisimilar, "bisimilar"),
                };
                let [left, right] = [left, right]
                    .map(|side| self.stepped(&Left::new(antecedent, side), target, word));
                QueryKind::Equivalent { relation, left: left?.0, right: right?.0 }
            }
            Asked::Check(check) => QueryKind::Check(self.property(check)?),
            Asked::Prove(proof) => QueryKind::Exercise(Exercise::Prove(self.proof(proof, None)?)),
            Asked::Reduce { antecedent, start, steps, target } => {
                QueryKind::Exercise(self.reduction(&Left::new(antecedent, start), steps, target)?)
            }
            Asked::Goal(goal) => {
                let (subject, target) = self.goal(goal)?;
                QueryKind::Exercise(Exercise::Goal { subject, target })
            }
            Asked::ExpectProved(goal) => {
                let (subject, target) = self.goal(goal)?;
                let is_one_step = goal.result.as_ref().is_some_and(|(arrow, _)| !arrow.is_closure);
                QueryKind::Exercise(Exercise::ExpectProved { subject, target, is_one_step })
            }
            Asked::Apply(label) => QueryKind::Exercise(Exercise::Apply(label.name)),
            Asked::Hint => QueryKind::Exercise(Exercise::Hint),
            Asked::Undo => QueryKind::Exercise(Exercise::Undo),
            Asked::Qed => QueryKind::Exercise(Exercise::Qed),
            Asked::Problem { target, seed, size } => {
                let (system, seed) = (self.target(target), self.closed(seed));
                QueryKind::Exercise(Exercise::Problem { system: system.id, seed, size: *size })
            }
            // `monadic::query` has answered these.
            Asked::Run { .. } | Asked::Compare { .. } | Asked::Unfold(_) | Asked::Fold(_) => {
                return None;
            }
        })
    }

    /// Checks an expression that shares no variable with the rest of its query.
    pub fn closed_as(&mut self, expr: &ast::Expr, ty: &Type) -> Expr {
        let checked = self.check(expr, ty);
        self.finished(checked)
    }

    fn closed(&mut self, expr: &ast::Expr) -> Expr {
        let ty = self.fresh();
        self.closed_as(expr, &ty)
    }

    /// The system that follows `in`.
    fn target(&mut self, target: &ast::Target) -> Header {
        if !monadic::claims(self.checker, target) {
            return self.checker.signature_named(target.name);
        }
        let system = monadic::system(self, target).and_then(|id| self.checker.signature(id));
        system.unwrap_or_else(|| {
            self.checker.spoil();
            Header::unknown()
        })
    }

    /// `antecedent |- input`, as a goal of a system.
    pub fn subject(&mut self, system: &Header, left: &Left) -> Subject {
        let input = left.input;
        if self.as_term(input, system.configuration()).is_some()
            && !self.lacks_braces(input, system.configuration())
        {
            let complaint = self.forgotten_braces(input, system.configuration());
            self.report(complaint.warning());
        }
        let inputs = self.left(system, left, Standing::Query, Side::Expression, Self::closed_as);
        Subject { system: system.id, inputs }
    }

    fn subject_in(
        &mut self,
        left: &Left,
        target: &ast::Target,
        results: Results,
    ) -> Option<(Subject, Header)> {
        if monadic::claims(self.checker, target) {
            let subject = monadic::subject(self, left, target, results == Results::Together)?;
            let system = self.checker.signature(subject.system)?;
            return Some((subject, system));
        }
        let system = self.checker.signature_named(target.name);
        Some((self.subject(&system, left), system))
    }

    fn asked(&mut self, subject: &ast::Subject, results: Results) -> Option<Subject> {
        Some(self.subject_in(&Left::asked(subject), &subject.target, results)?.0)
    }

    /// The subject of a statement, named by `keyword`, that follows small steps.
    fn stepped(
        &mut self,
        left: &Left,
        target: &ast::Target,
        keyword: &'static str,
    ) -> Option<(Subject, Header)> {
        let (subject, system) = self.subject_in(left, target, Results::OneByOne)?;
        if !system.is_small_step() && !system.is_unknown() {
            self.report(SystemProblem::NotSmallStep(keyword, target.name.name).at(target.span));
            return None;
        }
        Some((subject, system))
    }

    fn expectation(&mut self, written: &ast::Judgement, target: &ast::Target) -> Option<QueryKind> {
        let (subject, system) = self.subject_in(
            &Left::new(&written.antecedent, &written.input),
            target,
            Results::Together,
        )?;
        self.check_arrow(&system, &written.arrow);
        let side = Side::Pattern(self.matching(PatternMode::Closed));
        let ast::Judgement { arrow, output, .. } = written;
        let mut outputs = self.right(&system, arrow, output, Standing::Query, side, Self::expected);
        self.finish_types(outputs.iter_mut().map(PartMut::Pattern));
        let (is_steps, span) = (written.arrow.is_closure, written.span);
        Some(QueryKind::Expect(Box::new(Subgoal { subject, outputs, is_steps, span })))
    }

    /// An expected result: a value, compared up to renaming, unless it has a `_` in it.
    fn expected(&mut self, written: &ast::Expr, ty: &Type) -> Pattern {
        if mentions(written, Name::new("_")) {
            return self.pattern(written, ty, PatternMode::Closed);
        }
        Pattern { kind: equal_to(self.check(written, &self.widened(ty))), span: written.span }
    }

    fn setting(&mut self, name: ast::Ident) -> Option<Setting> {
        const SETTINGS: [(&str, Setting); 6] = [
            ("fuel", Setting::Fuel),
            ("depth", Setting::Depth),
            ("states", Setting::States),
            ("memory", Setting::Memory),
            ("tests", Setting::Tests),
            ("seed", Setting::Seed),
        ];
        let found = SETTINGS.iter().find(|(known, _)| *known == name.name.as_str());
        if found.is_none() {
            let names = SETTINGS.map(|(name, _)| Name::new(name));
            let hint = Hint::meant(name.name, names).unwrap_or(Hint::Settings(names.into()));
            self.report(NameProblem::UnknownSetting(name.name).at(name.span).hint(hint));
        }
        found.map(|(_, setting)| *setting)
    }
}
