//! What each kind of unit is made of.

use std::rc::Rc;

use derivant_base::{Halt, watch};
use derivant_core::{DomainKind, Expr, ExprKind, Id, Lambda, Var};

use super::emit::{Emitter, Tail};
use super::lower::Lowerer;
use super::term::{Alternative, Holder, Step, Term};
use super::{Library, Mode, UnitId, UnitSource, arity};
use crate::convention::Convention;
use crate::vm::ExpressionId;
use crate::vm::op::{Builtin, Draft};

struct Body {
    parameters: Vec<Term>,
    alternatives: Vec<Alternative>,
    mode: Mode,
    tail: Tail,
}

impl Library {
    pub fn compile(&mut self, unit: UnitId) -> Result<(), Halt> {
        let source = self.source(unit);
        let draft = self.translate(|lowerer| match source {
            UnitSource::System(system, mode) => lowerer.system(unit, system, mode),
            UnitSource::Special(system, _) => lowerer.system(unit, system, Mode::First),
            UnitSource::Function(_) => Ok(lowerer.function(unit)),
            UnitSource::Value(_) => Ok(lowerer.value(unit)),
            UnitSource::Subset(subset) => Ok(lowerer.subset(subset)),
            UnitSource::Lambda(_) => Ok(lowerer.lambda(unit)),
        })?;
        self.code.define(unit, draft)
    }

    /// Code that takes the values of `variables` as its arguments.
    pub fn compile_expression(
        &mut self,
        expr: &Expr,
        variables: &[Var],
    ) -> Result<ExpressionId, Halt> {
        let draft = self.translate(|lowerer| {
            let parameters = lowerer.parameters(variables.len());
            variables.iter().zip(&parameters).for_each(|(var, term)| lowerer.bind(*var, *term));
            let alternatives = vec![lowerer.alternative(|this| this.expr(expr))];
            // The frame stays, so that a failure can be laid to a part of this expression.
            Ok(Body { parameters, alternatives, mode: Mode::First, tail: Tail::Never })
        })?;
        self.code.add_expression(draft, variables.len())
    }

    fn translate(
        &mut self,
        lower: impl FnOnce(&mut Lowerer) -> Result<Body, Halt>,
    ) -> Result<Draft, Halt> {
        let mut lowerer = Lowerer::new(self);
        let Body { parameters, alternatives, mode, tail } = lower(&mut lowerer)?;
        let terms = lowerer.terms;
        let listing = Emitter::new(self, terms, &parameters).unit(alternatives, mode, tail)?;
        self.assemble(&listing)
    }
}

impl Body {
    fn function(parameters: Vec<Term>, alternatives: Vec<Alternative>) -> Body {
        Body { parameters, alternatives, mode: Mode::First, tail: Tail::Functions }
    }
}

impl Lowerer<'_> {
    fn parameters(&mut self, count: usize) -> Vec<Term> {
        (0..count).map(|_| self.terms.local()).collect()
    }

    fn system(&mut self, unit: UnitId, id: Id, mode: Mode) -> Result<Body, Halt> {
        let convention = Convention::of(&self.library.program, id);
        let parameters = self.parameters(convention.arguments());
        let arguments = self.enter_unit(unit, &convention, &parameters);
        let system = self.library.program.system(id).cloned();
        let tracked = self.library.tracks_rules.then(|| self.library.system(id, Mode::First).0);
        let (mut alternatives, mut all_calls) = (Vec::new(), Vec::new());
        for (index, rule) in system.iter().flat_map(|system| &system.rules).enumerate() {
            watch::poll()?;
            if self.may_apply(rule, &convention, &arguments) {
                self.context.solved.clear();
                let (mut steps, (results, calls)) =
                    self.block(|this| this.rule((index, rule), &convention, mode, &arguments));
                steps.extend(tracked.map(|general| Step::Fired(general, index)));
                alternatives.push(Alternative { steps, results });
                all_calls.push(calls);
            }
        }
        self.library.units[unit.0 as usize].calls = all_calls;
        Ok(Body { parameters, alternatives, mode, tail: Tail::Goals })
    }

    fn function(&mut self, unit: UnitId) -> Body {
        let global = self.library.global(unit).cloned();
        let Some(ExprKind::Lambda(lambda)) = global.as_ref().map(|global| &global.body.kind) else {
            return Body::function(Vec::new(), Vec::new());
        };
        let parameters = self.parameters(arity(lambda));
        let argument = self.terms.tuple(&parameters);
        Body::function(parameters, vec![self.lambda_body(lambda, argument)])
    }

    fn lambda(&mut self, unit: UnitId) -> Body {
        let [closure, argument] = [(); 2].map(|()| self.terms.local());
        let Some(info) = self.library.code_info(unit) else {
            return Body::function(Vec::new(), Vec::new());
        };
        let (lambda, own_name) = (Rc::clone(&info.lambda), info.own_name);
        let holder = Holder::Closure(info.captured.len());
        for (index, var) in info.captured.iter().enumerate() {
            self.variables.insert(var.index, self.terms.field(closure, holder, index));
        }
        own_name.inspect(|name| self.bind(*name, closure));
        Body::function(vec![closure, argument], vec![self.lambda_body(&lambda, argument)])
    }

    fn lambda_body(&mut self, lambda: &Lambda, argument: Term) -> Alternative {
        self.alternative(|this| {
            this.insist(argument, |this| this.pattern(&lambda.parameter, argument));
            this.expr(&lambda.body)
        })
    }

    fn value(&mut self, unit: UnitId) -> Body {
        let mut alternatives =
            vec![self.alternative(|this| this.build(Builtin::Recall(unit), &[]))];
        if let Some(global) = self.library.global(unit).cloned() {
            alternatives.push(self.alternative(|this| {
                let value = this.expr(&global.body);
                this.build(Builtin::Remember(unit), &[value])
            }));
        }
        Body::function(Vec::new(), alternatives)
    }

    fn subset(&mut self, id: Id) -> Body {
        let value = self.terms.local();
        let domain = self.library.program.domain(id).cloned();
        let mut alternatives = Vec::new();
        let mut otherwise = true;
        if let Some(DomainKind::Subset { parent, cases, .. }) = domain.as_ref().map(|it| &it.kind) {
            let parent_kind = self.library.program.domain(*parent).map(|parent| &parent.kind);
            let is_nested = matches!(parent_kind, Some(DomainKind::Subset { .. }));
            alternatives.extend(cases.iter().map(|case| {
                self.alternative(|this| {
                    this.pattern(case, value);
                    if is_nested {
                        this.member(*parent, value);
                    }
                    this.truth(true)
                })
            }));
            otherwise = false;
        }
        alternatives.push(self.alternative(|this| this.truth(otherwise)));
        Body::function(vec![value], alternatives)
    }
}
