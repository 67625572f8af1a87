//! From core expressions and patterns to steps over terms.

use std::mem::{replace, take};
use std::rc::Rc;

use derivant_base::deep;
use derivant_core::{Ctor, Expr, ExprKind, Id, Lambda, Pattern, Primitive, Value, Var};
use rustc_hash::FxHashMap;

use super::goals::GoalContext;
use super::term::{Alternative, Holder, Origin, Step, Term, TermKind, Terms, Test};
use super::{Library, UnitSource};
use crate::machine::address_of;
use crate::vm::op::{Builtin, MOST_UPDATES, Raised};

/// A longer list is built as it is computed, so that its elements need few registers.
const SHORT_LIST: usize = 8;

pub(super) struct Lowerer<'a> {
    pub library: &'a mut Library,
    pub terms: Terms,
    pub steps: Vec<Step>,
    pub variables: FxHashMap<u32, Term>,
    pub origin: Origin,
    pub context: GoalContext,
}

impl<'a> Lowerer<'a> {
    pub fn new(library: &'a mut Library) -> Lowerer<'a> {
        let (terms, variables) = (Terms::default(), FxHashMap::default());
        Lowerer {
            library,
            terms,
            steps: Vec::new(),
            variables,
            origin: Origin::default(),
            context: GoalContext::default(),
        }
    }

    pub fn bind(&mut self, var: Var, term: Term) {
        self.variables.insert(var.index, term);
    }

    /// Collects apart the steps that `lower` makes.
    pub fn block<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Step>, T) {
        let outer = take(&mut self.steps);
        let result = lower(self);
        (replace(&mut self.steps, outer), result)
    }

    pub fn alternative(&mut self, lower: impl FnOnce(&mut Self) -> Term) -> Alternative {
        let (steps, result) = self.block(lower);
        Alternative { steps, results: vec![result] }
    }

    fn eval(&mut self, node: TermKind) -> Term {
        let term = self.terms.intern(node);
        self.steps.push(Step::Eval(term, self.origin));
        term
    }

    pub fn call_unit(&mut self, source: UnitSource, arguments: &[Term]) -> Term {
        let unit = self.library.unit(source);
        self.eval(TermKind::Call(unit.into(), arguments.into()))
    }

    pub fn build(&mut self, builtin: Builtin, parts: &[Term]) -> Term {
        let term = self.terms.build(builtin, parts);
        if matches!(self.terms.node(term), TermKind::Build(..)) {
            self.steps.push(Step::Eval(term, self.origin));
        }
        term
    }

    pub fn truth(&mut self, truth: bool) -> Term {
        self.terms.constant(Value::bool(truth))
    }

    pub fn raise(&mut self, raised: Raised, about: Option<Term>) -> Term {
        let unit = self.terms.constant(Value::UNIT);
        self.steps.push(Step::Raise(raised, about.unwrap_or(unit), self.origin));
        unit
    }

    pub fn expr(&mut self, expr: &Expr) -> Term {
        let outer = replace(&mut self.origin, Origin(address_of(expr)));
        let term = deep(|| self.expr_kind(&expr.kind));
        self.origin = outer;
        term
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Term> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// The parts of a tuple, which is not itself built if it is written out.
    pub fn spread(&mut self, expr: &Expr, count: usize) -> Vec<Term> {
        match &expr.kind {
            ExprKind::Pair(first, rest) if count > 1 => {
                [vec![self.expr(first)], self.spread(rest, count - 1)].concat()
            }
            _ => {
                let whole = self.expr(expr);
                self.terms.spread(whole, count)
            }
        }
    }

    fn expr_kind(&mut self, kind: &ExprKind) -> Term {
        match kind {
            ExprKind::Const(value) => self.terms.constant(value.clone()),
            ExprKind::Var(var) => self.variable(*var),
            ExprKind::Global(id) => self.global(*id),
            ExprKind::Pair(first, second) => {
                let parts = [self.expr(first), self.expr(second)];
                self.build(Builtin::Pair, &parts)
            }
            ExprKind::Construct(ctor, fields) => self.construct(*ctor, fields),
            ExprKind::Primitive(primitive, arguments) => self.primitive(*primitive, arguments),
            ExprKind::Lambda(lambda) => self.closure(lambda, None),
            ExprKind::Apply(function, argument) => self.apply(function, argument),
            ExprKind::If(condition, yes, no) => self.choose(
                |this| {
                    this.condition(condition, true);
                    this.expr(yes)
                },
                |this| this.expr(no),
            ),
            ExprKind::Let(pattern, value, body) => {
                let value = self.expr(value);
                self.insist(value, |this| this.pattern(pattern, value));
                self.expr(body)
            }
            ExprKind::LetRec(name, lambda, body) => {
                self.letrec(*name, lambda);
                self.expr(body)
            }
            ExprKind::Match(value, arms) => self.arms(value, arms),
            ExprKind::Is(value, pattern) => {
                let value = self.expr(value);
                self.holds(|this| this.pattern(pattern, value))
            }
            ExprKind::Payload(value, ctor) => self.payload(value, *ctor),
            ExprKind::Bottom => self.raise(Raised::Bottom, None),
            ExprKind::Operation(_) => self.raise(Raised::IllTyped, None),
            ExprKind::Judge(call) => self.judge(call, self.origin),
        }
    }

    fn variable(&mut self, var: Var) -> Term {
        let term = self.variables.get(&var.index).copied();
        term.unwrap_or_else(|| self.raise(Raised::IllTyped, None))
    }

    fn global(&mut self, id: Id) -> Term {
        match self.library.known_value(id) {
            Some(value) => self.terms.constant(value),
            None if self.library.program.global(id).is_none() => self.raise(Raised::IllTyped, None),
            None => self.call_unit(UnitSource::Value(id), &[]),
        }
    }

    fn construct(&mut self, ctor: Ctor, fields: &[Expr]) -> Term {
        let fields = self.exprs(fields);
        if fields.len() != ctor.arity() {
            return self.raise(Raised::IllTyped, None);
        }
        self.build(Builtin::Construct(ctor), &fields)
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &[Expr]) -> Term {
        match (primitive, arguments) {
            (Primitive::And | Primitive::Or, [left, right]) => {
                let goes_on = primitive == Primitive::And;
                self.choose(
                    |this| {
                        this.condition(left, goes_on);
                        this.expr(right)
                    },
                    |this| this.truth(!goes_on),
                )
            }
            (Primitive::First | Primitive::Second, [pair]) => {
                let pair = self.expr(pair);
                self.terms.field(pair, Holder::Pair, usize::from(primitive == Primitive::Second))
            }
            (Primitive::List, elements) if elements.len() > SHORT_LIST => {
                let mut reversed = self.terms.constant(Value::NIL);
                for element in elements {
                    let parts = [self.expr(element), reversed];
                    reversed = self.build(Builtin::Primitive(Primitive::Cons), &parts);
                }
                self.build(Builtin::Reverse, &[reversed])
            }
            (Primitive::Update, [map, key, value]) => {
                let [map, key, value] = [map, key, value].map(|part| self.expr(part));
                self.update(map, key, value)
            }
            (Primitive::Cons, [_] | []) | (Primitive::Update, _) => {
                self.raise(Raised::IllTyped, None)
            }
            _ => {
                let arguments = self.exprs(arguments);
                self.build(Builtin::Primitive(primitive), &arguments)
            }
        }
    }

    pub fn letrec(&mut self, name: Var, lambda: &Rc<Lambda>) {
        let closure = self.closure(lambda, Some(name));
        self.bind(name, closure);
    }

    fn closure(&mut self, lambda: &Rc<Lambda>, own_name: Option<Var>) -> Term {
        let Some(unit) = self.library.lambda_unit(lambda, own_name, None) else {
            return self.terms.constant(Value::EMPTY_MAP);
        };
        let captured = self.library.captured(unit).to_vec();
        if captured.is_empty() {
            let closure = self.library.closure(unit, std::iter::empty());
            return self.terms.constant(closure);
        }
        let captured: Vec<Term> = captured.into_iter().map(|var| self.variable(var)).collect();
        self.build(Builtin::Closure(unit), &captured)
    }

    fn apply(&mut self, function: &Expr, argument: &Expr) -> Term {
        if let ExprKind::Global(id) = function.kind
            && let Some(arity) = self.library.function_arity(id)
        {
            let arguments = self.spread(argument, arity);
            return self.call_unit(UnitSource::Function(id), &arguments);
        }
        let (mut function, argument) = (self.expr(function), self.expr(argument));
        let argument = self.terms.plain(argument);
        if let Some((base, entries)) = self.updates(function) {
            let can_be = |key| self.terms.are_equal(key, argument) != Some(false);
            match entries.iter().rfind(|[key, _]| can_be(*key)) {
                Some([key, value]) if self.terms.are_equal(*key, argument).is_some() => {
                    return *value;
                }
                Some(_) => {}
                None => function = base,
            }
        }
        self.eval(TermKind::Apply(function, argument))
    }

    /// The base and the entries of a map that is made by updates.
    fn updates(&self, map: Term) -> Option<(Term, &[[Term; 2]])> {
        match self.terms.node(map) {
            TermKind::Build(Builtin::Primitive(Primitive::Update), parts) => {
                Some((parts[0], parts[1..].as_chunks().0))
            }
            _ => None,
        }
    }

    /// A chain of updates becomes one operation, which copies the map once.
    fn update(&mut self, map: Term, key: Term, value: Term) -> Term {
        let earlier = self.updates(map).filter(|(_, entries)| entries.len() < MOST_UPDATES);
        let (base, entries) = earlier.unwrap_or((map, &[]));
        // A map keeps the first spelling of a key, so an entry for another spelling must stay.
        let is_replaced = |other: Term| {
            let values = self.terms.value(other).zip(self.terms.value(key));
            other == key || values.is_some_and(|(other, key)| other.is_spelt_like(key))
        };
        let kept = entries.iter().filter(|[other, _]| !is_replaced(*other));
        let parts: Vec<Term> =
            [base].into_iter().chain(kept.flatten().copied()).chain([key, value]).collect();
        self.build(Builtin::Primitive(Primitive::Update), &parts)
    }

    fn payload(&mut self, value: &Expr, ctor: Ctor) -> Term {
        let value = self.expr(value);
        self.insist(value, |this| this.steps.push(Step::Require(Test::Ctor(value, ctor), true)));
        let field = |index| self.terms.field(value, Holder::Construct(ctor), index);
        let fields: Vec<Term> = (0..ctor.arity()).map(field).collect();
        self.terms.tuple(&fields)
    }

    fn arms(&mut self, value: &Expr, arms: &[(Pattern, Expr)]) -> Term {
        let value = self.expr(value);
        let arm = |(pattern, body): &(Pattern, Expr)| {
            self.alternative(|this| {
                this.pattern(pattern, value);
                this.expr(body)
            })
        };
        let mut arms: Vec<Alternative> = arms.iter().map(arm).collect();
        arms.push(self.alternative(|this| this.raise(Raised::NoMatch, Some(value))));
        self.eval(TermKind::Cases(arms.into()))
    }

    /// `guarded`, unless one of its requirements fails.
    fn choose(
        &mut self,
        guarded: impl FnOnce(&mut Self) -> Term,
        otherwise: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let arms = [self.alternative(guarded), self.alternative(otherwise)];
        self.eval(TermKind::Cases(arms.into()))
    }

    /// Whether some requirements are met, as a value.
    pub fn holds(&mut self, require: impl FnOnce(&mut Self)) -> Term {
        self.choose(
            |this| {
                require(this);
                this.truth(true)
            },
            |this| this.truth(false),
        )
    }

    /// Makes it an error for `value` not to meet some requirements.
    pub fn insist(&mut self, value: Term, require: impl FnOnce(&mut Self)) {
        let (steps, ()) = self.block(require);
        self.steps.extend(steps.into_iter().map(|step| match step {
            Step::Require(test, wanted) => Step::Assert(test, wanted, value, self.origin),
            other => other,
        }));
    }
}
