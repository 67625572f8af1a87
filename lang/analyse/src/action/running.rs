//! The parts of some code that can run when it does. A function's body runs where the function is
//! called, and not where it is built.

use derivant_core::walk::Part;
use derivant_core::{Expr, ExprKind, Lambda, PatternKind, Premise, PremiseKind, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is done with the value of an expression.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fate {
    /// It is applied to this many arguments, one after another.
    Applied(usize),
    /// It is given to a function, which may apply it to any number.
    Passed,
}

/// More arguments than this count as any number, so that a recursion meets few fates.
const MAX_ARGUMENTS: usize = 8;

impl Fate {
    pub const KEPT: Fate = Fate::Applied(0);

    /// The fate of a function, given that of its result.
    fn of_function(self) -> Fate {
        match self {
            Fate::Applied(count) if count < MAX_ARGUMENTS => Fate::Applied(count + 1),
            _ => Fate::Passed,
        }
    }

    /// The fate of a function's result, if the function is called.
    fn of_result(self) -> Option<Fate> {
        match self {
            Fate::Applied(count) => count.checked_sub(1).map(Fate::Applied),
            Fate::Passed => Some(Fate::Passed),
        }
    }
}

/// What a local name was given as its value.
#[derive(Clone, Copy)]
enum Local<'p> {
    Value(&'p Expr),
    Recursive(&'p Lambda),
}

#[derive(Default)]
pub struct Running<'p> {
    /// In the order written. A local name that was followed to its value is not among them.
    pub exprs: Vec<(&'p Expr, Fate)>,
    /// The functions that can be called.
    pub lambdas: Vec<&'p Lambda>,
    locals: FxHashMap<Var, Local<'p>>,
    pending: Vec<(Part<'p>, Fate)>,
}

impl<'p> Running<'p> {
    /// `premises` are those of the rule that the code is in, which may name local functions.
    pub fn of(roots: Vec<Part<'p>>, fate: Fate, premises: &'p [Premise]) -> Running<'p> {
        let mut running = Running::default();
        for premise in premises {
            match &premise.kind {
                PremiseKind::Let(pattern, value) => running.name(&pattern.kind, value),
                PremiseKind::LetRec(var, lambda) => running.name_recursive(*var, lambda),
                _ => {}
            }
        }
        running.pending = roots.into_iter().rev().map(|root| (root, fate)).collect();
        let mut followed = FxHashSet::default();
        while let Some((part, fate)) = running.pending.pop() {
            let Part::Expr(expr) = part else {
                running.push(part.children().into_iter().map(|child| (child, Fate::KEPT)));
                continue;
            };
            let ExprKind::Var(var) = expr.kind else {
                running.visit(expr, fate);
                continue;
            };
            match running.locals.get(&var) {
                Some(_) if fate == Fate::KEPT || !followed.insert((var, fate)) => {}
                Some(Local::Recursive(lambda)) => running.call(lambda, fate),
                Some(Local::Value(value)) => running.pending.push((Part::Expr(value), fate)),
                None => running.exprs.push((expr, fate)),
            }
        }
        running
    }

    fn name(&mut self, pattern: &PatternKind, value: &'p Expr) {
        if let PatternKind::Bind(var) = pattern
            && matches!(value.kind, ExprKind::Lambda(_) | ExprKind::Global(_))
        {
            self.locals.insert(*var, Local::Value(value));
        }
    }

    fn name_recursive(&mut self, var: Var, lambda: &'p Lambda) {
        self.locals.insert(var, Local::Recursive(lambda));
    }

    fn push(&mut self, parts: impl DoubleEndedIterator<Item = (Part<'p>, Fate)>) {
        self.pending.extend(parts.rev());
    }

    fn call(&mut self, lambda: &'p Lambda, fate: Fate) {
        let Some(result) = fate.of_result() else { return };
        self.lambdas.push(lambda);
        let parameter = (Part::Pattern(&lambda.parameter), Fate::KEPT);
        self.push([parameter, (Part::Expr(&lambda.body), result)].into_iter());
    }

    fn visit(&mut self, expr: &'p Expr, fate: Fate) {
        self.exprs.push((expr, fate));
        let children = Part::Expr(expr).children().into_iter();
        // What is written after the first part of these forms gives their value.
        let with_results = || {
            let fates = std::iter::once(Fate::KEPT).chain(std::iter::repeat(fate));
            children.clone().zip(fates).collect()
        };
        let parts: Vec<_> = match &expr.kind {
            ExprKind::Lambda(lambda) => return self.call(lambda, fate),
            ExprKind::Apply(..) => children.zip([fate.of_function(), Fate::Passed]).collect(),
            ExprKind::LetRec(var, lambda, body) => {
                self.name_recursive(*var, lambda);
                vec![(Part::Expr(body), fate)]
            }
            ExprKind::Let(pattern, value, _) => {
                self.name(&pattern.kind, value);
                with_results()
            }
            ExprKind::If(..) | ExprKind::Match(..) => with_results(),
            ExprKind::Pair(..) => children.map(|half| (half, fate)).collect(),
            _ => children.map(|child| (child, Fate::KEPT)).collect(),
        };
        self.push(parts.into_iter());
    }
}
