//! Runs an evaluator on a term that is not known, in a monad that is.
//!
//! What can be computed is computed, which is how the monad disappears. The rest is recorded in a
//! [`Tree`]: calls, tests, and computations on unknown values. The run is in continuation-passing
//! style, so that what follows a test is run once for each of its answers.

mod apply;
mod evaluate;
mod lists;
mod matching;
mod primitives;
mod residual;
mod value;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use derivant_base::{Halt, Name, deep, watch};
use derivant_core::{Evaluator, Expr, Inputs, Lambda, Program, Subject, Type, Value, Var};

use self::value::{Code, Env, Path, Sym};
use crate::build;
use crate::shape::Purpose;
use crate::unfolding::Unfolding;

/// Steps in one whole run, and along one path of it.
const MOST_WORK: u32 = 400_000;
const MOST_DEPTH: u32 = 12_000;

/// What is left to do at run time. Every variable is bound once in the whole tree.
pub(crate) enum Tree {
    Done(Expr),
    Fail,
    /// What follows comes from the clause at this place.
    Clause(usize, Box<Tree>),
    Let(Var, Expr, Box<Tree>),
    LetRec(Var, Rc<Lambda>, Box<Tree>),
    Call(Var, Call, Box<Tree>),
    /// Whether the variable has the form, which is one constant, or one constructor over new
    /// variables. There is no second tree where it can have no other form.
    Split(Var, Expr, Box<Tree>, Option<Box<Tree>>),
    /// The results of all of them.
    Either(Vec<Tree>),
    /// The elements that a list function gives for the rest of its list; see `lists`.
    Rest(u32),
}

#[derive(Clone)]
pub(crate) struct Call {
    pub(crate) subject: Subject,
    /// The type of its result, with marks.
    pub(crate) output: Type,
}

/// A value that is not known until run time.
#[derive(Clone)]
pub(crate) struct Unknown {
    /// With marks.
    pub(crate) ty: Type,
    /// What the evaluator calls it, and that name's `@tex`.
    pub(crate) written: Option<(Name, Option<Name>)>,
    /// What the monad calls it.
    pub(crate) suggested: Option<Name>,
    /// Whether it is a part of an outcome that also holds a result.
    pub(crate) is_beside_result: bool,
}

pub(crate) struct Run {
    /// Over unknowns.
    pub(crate) goal: Inputs<Expr>,
    pub(crate) tree: Tree,
    pub(crate) unknowns: Vec<Unknown>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    Halted(Halt),
    TooLarge,
    /// A list function does more with the rest of its list than hand on its results.
    NotElementwise,
    /// A pattern renames binders, which cannot be done to unknown terms.
    Renames,
}

type Out = Result<Tree, Stop>;
type Then<'k, 'a, T = Sym<'a>> = &'k dyn Fn(Path<'a>, T) -> Out;

pub(crate) struct Machine<'u, 'a> {
    unfolding: &'u Unfolding<'a>,
    program: &'a Program,
    evaluator: &'a Evaluator,
    is_whole: bool,
    /// Whether the outcome is a list, whose elements are given one at a time.
    enumerates: bool,
    unknowns: RefCell<Vec<Unknown>>,
    serial: Cell<u32>,
    work: Cell<u32>,
    depth: Cell<u32>,
}

impl<'u, 'a> Machine<'u, 'a> {
    pub(crate) fn new(
        unfolding: &'u Unfolding<'a>,
        evaluator: &'a Evaluator,
        is_whole: bool,
    ) -> Self {
        Machine {
            unfolding,
            program: unfolding.program,
            evaluator,
            is_whole,
            enumerates: unfolding.shape.is_list() && !is_whole,
            unknowns: RefCell::default(),
            serial: Cell::new(0),
            work: Cell::new(0),
            depth: Cell::new(0),
        }
    }

    pub(crate) fn run(self) -> Result<Run, Stop> {
        let (evaluator, shape) = (self.evaluator, &self.unfolding.shape);
        let inputs = evaluator.signature.inputs().map(|ty| self.unknown(ty.clone()));
        let types = shape.marked_arguments(evaluator.signature.result());
        let unknowns: Vec<Var> = types.into_iter().map(|ty| self.unknown(ty)).collect();
        let arguments: Vec<Sym> = std::iter::zip(shape.purposes(), &unknowns)
            .map(|(purpose, var)| match purpose {
                Purpose::Nothing => Sym::Const(Value::UNIT),
                _ => Sym::Unknown(*var),
            })
            .collect();
        let tree = self.clauses(0, inputs, Path::default(), &|path, computation| {
            self.apply_all(computation, &arguments, path, &|path, it| self.conclude(it, path))
        })?;
        let sides = inputs.map(|it| build::var(*it));
        let goal =
            shape.arrange(sides, unknowns.into_iter().map(build::var).collect(), build::pair);
        Ok(Run { goal, tree, unknowns: self.unknowns.into_inner() })
    }

    /// Takes the first clause that matches, from the one at `place` on.
    fn clauses(
        &self,
        place: usize,
        inputs: Inputs<Var>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let Some(clause) = self.evaluator.clauses.get(place) else { return Ok(Tree::Fail) };
        let sides = clause.inputs.zip(&inputs).map(|(pattern, var)| (pattern, Sym::Unknown(*var)));
        let sides: Vec<_> = sides.collect();
        let env = Env::new(Code { vars: &clause.vars, level: 0, is_users: true });
        let matched = |path, env| {
            Ok(Tree::Clause(place, Box::new(self.evaluate(&clause.body, &env, path, then)?)))
        };
        let later = |path, ()| self.clauses(place + 1, inputs, path, then);
        self.match_all(&sides, env, path, &matched, &later)
    }

    fn conclude(&self, outcome: Sym<'a>, path: Path<'a>) -> Out {
        let output = self.unfolding.output(self.evaluator, self.is_whole);
        let done = |path, result: Sym<'a>| {
            self.spell_out(&result, &output, path, &|path, ()| self.done(&result, path))
        };
        if self.enumerates { self.each(outcome, path, &done) } else { done(path, outcome) }
    }

    fn unknown(&self, ty: Type) -> Var {
        let mut unknowns = self.unknowns.borrow_mut();
        unknowns.push(Unknown { ty, written: None, suggested: None, is_beside_result: false });
        Var { index: build::index(unknowns.len() - 1), name: Name::new("_") }
    }

    fn type_of(&self, var: Var) -> Type {
        self.unknowns.borrow()[var.index as usize].ty.clone()
    }

    fn next_serial(&self) -> u32 {
        self.serial.replace(self.serial.get() + 1)
    }

    /// Counts one step. Every recursion of the machine goes through here.
    fn step(&self, rest: impl FnOnce() -> Out) -> Out {
        watch::poll().map_err(Stop::Halted)?;
        let depth = self.depth.get();
        if self.work.replace(self.work.get() + 1) > MOST_WORK || depth > MOST_DEPTH {
            return Err(Stop::TooLarge);
        }
        self.depth.set(depth + 1);
        let tree = deep(rest);
        self.depth.set(depth);
        tree
    }

    /// Runs `one` on each item in turn, and goes on with all that they give.
    fn sequence<I, T: Clone>(
        &self,
        items: &[I],
        path: Path<'a>,
        one: &dyn Fn(&I, Path<'a>, Then<'_, 'a, T>) -> Out,
        then: Then<'_, 'a, Vec<T>>,
    ) -> Out {
        let Some((last, earlier)) = items.split_last() else { return then(path, Vec::new()) };
        self.step(|| {
            self.sequence(earlier, path, one, &|path, results| {
                one(last, path, &|path, result| {
                    self.step(|| then(path, results.iter().cloned().chain([result]).collect()))
                })
            })
        })
    }
}
