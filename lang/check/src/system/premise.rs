//! The premises of a rule or of a property.

use derivant_base::Name;
use derivant_core::{
    Definition, Goal, Id, Key, Origin, Premise, PremiseKind, Space, Subgoal, Type,
};
use derivant_syntax::ast::{self, ArrowKind, PremiseKind as Written};

use super::{Header, Left, Standing};
use crate::braces::Side;
use crate::expr::{Meaning, as_name, tuple_of};
use crate::infer::Body;
use crate::pattern::PatternMode;
use crate::problem::{Hint, NameProblem, SystemProblem, sketch};

impl Body<'_, '_> {
    /// Checks premises in order, each seeing what those before it bind. A plain arrow is `own`'s.
    pub fn premises(&mut self, own: Option<&Header>, written: &[ast::Premise]) -> Vec<Premise> {
        let mut premises = Vec::new();
        let mut rest = written;
        while let [premise, later @ ..] = rest {
            if let Some((judgement, after)) = self.unbracketed(rest) {
                self.judgement(own, &judgement, &mut premises);
                rest = after;
                continue;
            }
            rest = later;
            match &premise.kind {
                Written::Condition(test) => premises.push(self.condition(test, written)),
                Written::Let(binding) => {
                    let (pattern, value) = self.binding(binding, PatternMode::Rule);
                    premises.push(PremiseKind::Let(pattern, value));
                }
                Written::LetRec(binding) => {
                    let function = self.recursive_binding(binding);
                    premises.extend(function.map(|(var, lambda)| PremiseKind::LetRec(var, lambda)));
                }
                Written::Judgement(judgement) => self.judgement(own, judgement, &mut premises),
            }
        }
        premises.into_iter().map(|kind| kind.with(Origin::Written)).collect()
    }

    /// Reports `S, s ==> s'`, which parses as a condition and a judgement, and gives the judgement
    /// that was meant with the premises after it.
    fn unbracketed<'a>(
        &mut self,
        premises: &'a [ast::Premise],
    ) -> Option<(ast::Judgement, &'a [ast::Premise])> {
        const MOST_PARTS: usize = 8;
        let mut parts = Vec::new();
        for (place, premise) in premises.iter().enumerate().take(MOST_PARTS) {
            match &premise.kind {
                // One with `if` before it is a condition, whatever its type.
                Written::Condition(part)
                    if part.span == premise.span && !self.fits(part, &Type::Bool) =>
                {
                    parts.push(part.clone())
                }
                Written::Judgement(last) if last.antecedent.is_empty() && !parts.is_empty() => {
                    parts.push(last.input.clone());
                    let input = tuple_of(&parts)?;
                    self.report(SystemProblem::Unbracketed(sketch(&input)).at(input.span));
                    return Some((
                        ast::Judgement { input, ..last.clone() },
                        &premises[place + 1..],
                    ));
                }
                _ => break,
            }
        }
        None
    }

    fn condition(&mut self, test: &ast::Expr, premises: &[ast::Premise]) -> PremiseKind {
        let gives = |name: Name, premise: &ast::Premise| match &premise.kind {
            Written::Judgement(judgement) => crate::pattern::mentions(&judgement.output, name),
            Written::Let(binding) => crate::pattern::mentions(&binding.pattern, name),
            _ => false,
        };
        // Books write `v = v1 + v2`, or `s(x) = v`, to define `v`.
        if let ast::ExprKind::Binary(ast::BinaryOp::Equal, left, right) = &test.kind {
            for (side, other) in [(left, right), (right, left)] {
                if let Some(name) = as_name(side)
                    && matches!(self.meaning(name.name, name.span, &Type::Error), Meaning::Missing)
                    && !premises.iter().any(|premise| gives(name.name, premise))
                    && !matches!(
                        other.kind,
                        ast::ExprKind::Int(_) | ast::ExprKind::Bool(_) | ast::ExprKind::Name(_)
                    )
                {
                    let problem = NameProblem::ComparedTooEarly(name.name, sketch(other));
                    self.report(problem.at(name.span));
                    self.bind(name.name, Type::Error, name.span);
                }
            }
        }
        let test = self.check(test, &Type::Bool);
        self.assume(&test);
        PremiseKind::If(test)
    }

    fn judgement(
        &mut self,
        own: Option<&Header>,
        written: &ast::Judgement,
        premises: &mut Vec<PremiseKind>,
    ) {
        let system = self.system_of(own, written);
        let mut left = Left::of(written);
        // In `p(x), s |- e ==> v` only types can tell that `p(x)` is a premise of its own.
        let needed = system.antecedent().map_or(0, |ty| self.components(ty).len());
        while let [test, rest @ ..] = left.antecedent
            && rest.len() >= needed.max(1)
            && {
                let seen = self.probe(test);
                self.head(&seen) == Type::Bool
            }
        {
            premises.push(PremiseKind::If(self.check(test, &Type::Bool)));
            left.antecedent = rest;
        }
        let supplied =
            Vec::from_iter(own.and_then(|own| self.evident_antecedent(own, &system, &left)));
        if !supplied.is_empty() {
            left.antecedent = &supplied;
        }
        let inputs = self.left(&system, &left, Standing::Premise, Side::Expression, Self::check);
        let side = Side::Pattern(self.matching(PatternMode::Rule));

        let matched =
            |body: &mut Self, expr: &ast::Expr, ty: &_| body.pattern(expr, ty, PatternMode::Rule);
        let outputs =
            self.right(&system, &written.arrow, &written.output, Standing::Premise, side, matched);
        let (subject, is_steps) = (Goal { system: system.id, inputs }, written.arrow.is_closure);
        let subgoal = Subgoal { subject, outputs, is_steps, span: written.span };
        premises.push(PremiseKind::Subgoal(Box::new(subgoal)));
    }

    /// A rule that has no antecedent of its own may leave out that of a side condition, as Saioc
    /// and Hüttel's do, if just one of its variables could be it.
    fn evident_antecedent(
        &mut self,
        own: &Header,
        system: &Header,
        left: &Left,
    ) -> Option<ast::Expr> {
        let needed = system.antecedent()?;
        if own.antecedent().is_some()
            || !left.antecedent.is_empty()
            || !self.fits(left.input, system.configuration())
        {
            return None;
        }
        let [name] = self.variables_of_type(needed)[..] else { return None };
        let warning = SystemProblem::ImplicitAntecedent(system.clone(), name, sketch(left.input));
        self.report(warning.at(left.span).warning());
        Some(ast::Expr { kind: ast::ExprKind::Name(name), span: left.input.span })
    }

    /// The system whose transition a premise is.
    fn system_of(&mut self, own: Option<&Header>, written: &ast::Judgement) -> Header {
        let system = match (written.arrow.kind, own) {
            (ArrowKind::Named(name), _) => self.checker.signature_named(name),
            (_, Some(own)) => self.own_or_meant(own, written),
            (_, None) => self.only_system_for(written),
        };
        self.check_arrow(&system, &written.arrow);
        system
    }

    /// The rule's own system, unless the premise is evidently about another, which is an error.
    pub fn own_or_meant(&mut self, own: &Header, written: &ast::Judgement) -> Header {
        let has_arrow = own.is_small_step() == (written.arrow.kind == ArrowKind::Small);
        if own.is_unknown() || has_arrow && self.fits(&written.input, own.configuration()) {
            return own.clone();
        }
        let mut others = self.systems_for(written);
        others.retain(|other| other.id != own.id);
        let Some(meant) = others.first() else { return own.clone() };
        let is_own = self.fits(&written.input, own.configuration());
        let ids = others.iter().map(|other| other.id).collect();
        let error = SystemProblem::NotOwnTransition(own.clone(), ids).at(written.span);
        self.report(error.hint(is_own.then(|| Hint::OwnArrow(own.clone()))));
        if others.len() == 1 && !is_own { meant.clone() } else { Header::unknown() }
    }

    /// Outside any system, an arrow must say which it means.
    fn only_system_for(&mut self, written: &ast::Judgement) -> Header {
        let candidates = self.systems_for(written);
        if let [only] = &candidates[..] {
            return only.clone();
        }
        let likely = candidates.iter().take(4).map(|other| other.id).collect();
        self.report(SystemProblem::ArrowOfNoSystem(likely).at(written.arrow.span));
        Header::unknown()
    }

    /// The user's systems of which the judgement could be a transition, going by its arrow and input.
    fn systems_for(&mut self, written: &ast::Judgement) -> Vec<Header> {
        let mut found = Vec::new();
        for name in self.checker.names_in(Space::System) {
            let key = Key { space: Space::System, id: Id::user(name) };
            let is_plain = match self.checker.declaration(key) {
                Some(declaration) => super::system_parts(declaration).next().is_some(),
                None => matches!(self.checker.scope.program.get(key), Some(Definition::System(_))),
            };
            if is_plain
                && let Some(system) = self.checker.signature(key.id)
                && system.is_small_step() == (written.arrow.kind == ArrowKind::Small)
                && !self.is_error(system.configuration())
                && self.fits(&written.input, system.configuration())
            {
                found.push(system);
            }
        }
        let agrees =
            |system: &Header| system.antecedent().is_some() != written.antecedent.is_empty();
        if found.iter().any(agrees) {
            found.retain(agrees);
        }
        found
    }
}
