//! One evaluator in one monad: the definitions that it takes, made as they are asked for.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use derivant_base::{Halt, Name, watch};
use derivant_core::{
    About, Definition, Evaluator, Expr, Home, Id, Inputs, Key, Program, Rule, Signature, Space,
    System, Type,
};
use rustc_hash::FxHashMap;

use crate::language::steps::Steps;
use crate::reach::{dispatch, evaluator, is_monadic};
use crate::shape::{Purpose, Shape, unmarked};
use crate::symbolic::{Machine, Stop};
use crate::{Stack, build, direct, rules, survivors, survivors_of};

/// Why rules could not be derived in full, so that calls stand in their expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Continuations,
    /// The monad hands calls to a recursive function that is not elementwise.
    RecursiveBind,
    TooManyCases,
    /// A pattern gives two binders one name.
    Renaming,
}

pub struct Unfolded {
    pub definitions: Vec<(Key, Definition)>,
    pub obstacle: Option<Obstacle>,
}

/// A definition that unfolding makes. An `Option<Id>` is the evaluator that it is made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    /// An evaluator's derived rules.
    Rules(Id),
    /// A system that gives an evaluator's whole outcome, where its rules give a piece at a time.
    Whole(Id),
    /// A system that lists the results of an evaluator's rules; see `survivors`.
    Survivors(Id),
    /// The system that tells whether some code has a value.
    Attempt,
    /// The function that calls an evaluator, where computations take arguments.
    Caller(Id),
    Function(Id, Option<Id>),
    Operation(usize, Name),
    /// The system that gives each element of a list.
    Member,
}

pub struct Unfolding<'a> {
    pub(crate) program: &'a Program,
    pub(crate) stack: &'a Stack,
    pub(crate) shape: Shape,
    /// For a language, whose rules are small steps.
    pub(crate) steps: Option<&'a Steps>,
    owner: Id,
    root: Option<Id>,
    splits_cases: bool,
    parts: RefCell<Vec<Part>>,
    monadic: RefCell<FxHashMap<Id, bool>>,
    obstacle: Cell<Option<Obstacle>>,
}

impl<'a> Unfolding<'a> {
    /// The rules of `evaluator` will be the system `owner`. The stack must meet all its needs.
    pub fn new(program: &'a Program, stack: &'a Stack, owner: Id, evaluator: Option<Id>) -> Self {
        Unfolding {
            program,
            stack,
            shape: Shape::of(program, stack),
            steps: None,
            owner,
            root: evaluator,
            splits_cases: true,
            parts: RefCell::default(),
            monadic: RefCell::default(),
            obstacle: Cell::new(None),
        }
    }

    /// Runs the clauses and operations as they are written. It is what derived rules must equal.
    #[must_use]
    pub fn as_written(self) -> Self {
        Unfolding { splits_cases: false, ..self }
    }

    pub(crate) fn with_steps(self, steps: &'a Steps) -> Self {
        Unfolding { steps: Some(steps), ..self }
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The system of an evaluator's rules.
    pub fn rules(&self, evaluator: Id) -> Id {
        self.request(Part::Rules(evaluator))
    }

    /// A system that gives the whole of an evaluator's outcome, even if that is a list.
    pub fn whole(&self, evaluator: Id) -> Id {
        let is_piecemeal = self.shape.is_list() || self.steps.is_some();
        self.request(if is_piecemeal { Part::Whole(evaluator) } else { Part::Rules(evaluator) })
    }

    /// A system that lists the results of an evaluator's rules, where the outcome is a list.
    pub fn survivors(&self, evaluator: Id) -> Id {
        self.request(Part::Survivors(evaluator))
    }

    /// The evaluator whose rules these are.
    pub(crate) fn evaluator_of(&self, rules: Id) -> Option<Id> {
        self.parts.borrow().iter().find_map(|part| match *part {
            Part::Rules(evaluator) if self.id(*part) == rules => Some(evaluator),
            _ => None,
        })
    }

    /// A function that calls operations, in this monad.
    pub(crate) fn function(&self, id: Id) -> Id {
        self.request(Part::Function(id, self.root))
    }

    /// Makes code that calls operations and evaluators run in this monad.
    pub fn specialise(&self, code: &mut Expr) {
        direct::translate(self, code, 0, self.root);
    }

    pub fn finish(self) -> Result<Unfolded, Halt> {
        let mut definitions = Vec::new();
        for made in 0.. {
            watch::poll()?;
            let Some(part) = self.parts.borrow().get(made).copied() else { break };
            let id = self.id(part);
            definitions.extend(self.define(part, id)?.map(|definition| {
                let is_system = matches!(definition, Definition::System(_));
                (
                    Key { space: if is_system { Space::System } else { Space::Value }, id },
                    definition,
                )
            }));
        }
        let has_continuations =
            self.shape.purposes().any(|purpose| purpose == Purpose::Continuation);
        let obstacle = has_continuations.then_some(Obstacle::Continuations);
        Ok(Unfolded { definitions, obstacle: obstacle.or(self.obstacle.get()) })
    }

    pub(crate) fn request(&self, part: Part) -> Id {
        if !self.parts.borrow().contains(&part) {
            self.parts.borrow_mut().push(part);
        }
        self.id(part)
    }

    /// As `rules`, without asking for them to be made.
    pub(crate) fn rules_id(&self, evaluator: Id) -> Id {
        self.id(Part::Rules(evaluator))
    }

    pub(crate) fn meet(&self, obstacle: Obstacle) {
        self.obstacle.set(self.obstacle.get().or(Some(obstacle)));
    }

    pub(crate) fn dispatch(&self, caller: Option<Id>, called: Id) -> Id {
        dispatch(self.program, [caller, self.root], called)
    }

    pub(crate) fn is_monadic(&self, id: Id) -> bool {
        *self.monadic.borrow_mut().entry(id).or_insert_with(|| {
            self.program.global(id).is_some_and(|global| is_monadic(self.program, &global.body))
        })
    }

    /// A part keeps the name that the user knows it by; its home tells it apart.
    fn id(&self, part: Part) -> Id {
        let name = match part {
            Part::Rules(id) if Some(id) == self.root => return self.owner,
            Part::Whole(id) if Some(id) == self.root => self.owner.name,
            Part::Rules(id) | Part::Whole(id) | Part::Caller(id) | Part::Function(id, _) => id.name,
            Part::Survivors(id) => return survivors_of(self.id(Part::Whole(id))),
            Part::Attempt => Name::new("attempt"),
            Part::Operation(_, name) => name,
            Part::Member => Name::new("member"),
        };
        Id { name, home: Home::Within(Name::new(&format!("{:?} {part:?}", self.owner))) }
    }

    fn define(&self, part: Part, id: Id) -> Result<Option<Definition>, Halt> {
        let global = match part {
            Part::Rules(of) | Part::Whole(of) | Part::Survivors(of) => {
                let Some(evaluator) = evaluator(self.program, of) else { return Ok(None) };
                let is_whole = !matches!(part, Part::Rules(_));
                let rules = match part {
                    Part::Survivors(_) => vec![self.listing(evaluator)?],
                    _ => self.derive(evaluator, is_whole)?,
                };
                let system = self.system(id, evaluator, is_whole, rules);
                return Ok(Some(Definition::System(Rc::new(system))));
            }
            Part::Attempt => return Ok(Some(Definition::System(Rc::new(survivors::attempts(id))))),
            Part::Member => return Ok(Some(Definition::System(Rc::new(direct::member(id))))),
            Part::Caller(of) => direct::caller(self, id, of),
            Part::Function(original, caller) => direct::function(self, id, original, caller),
            Part::Operation(level, name) => direct::operation(self, id, level, name),
        };
        Ok(global.map(|global| Definition::Global(Rc::new(global))))
    }

    fn system(&self, id: Id, evaluator: &'a Evaluator, is_whole: bool, rules: Vec<Rule>) -> System {
        let inputs = self.inputs(evaluator);
        let signature = match self.steps.filter(|_| !is_whole) {
            Some(steps) => steps.signature(&self.shape, inputs),
            None => Signature::big_step(inputs, unmarked(&self.output(evaluator, is_whole))),
        };
        let about = About { span: evaluator.about.span, ..About::default() };
        System { about, ..build::system(id, signature, rules) }
    }

    /// The evaluator's own, and the arguments of its computations.
    fn inputs(&self, evaluator: &Evaluator) -> Inputs<Type> {
        let arguments = self.shape.arguments(evaluator.signature.result());
        self.shape.arrange(evaluator.signature.inputs().clone(), arguments, Type::pair)
    }

    /// With marks.
    pub(crate) fn output(&self, evaluator: &Evaluator, is_whole: bool) -> Type {
        if is_whole {
            self.shape.marked_outcome(evaluator.signature.result())
        } else {
            self.shape.marked_output(evaluator.signature.result())
        }
    }

    fn listing(&self, evaluator: &'a Evaluator) -> Result<Rule, Halt> {
        let run = Machine::new(self, evaluator, false).run();
        match run.and_then(|run| rules::count(&run).map(|_| run)) {
            Ok(run) => Ok(survivors::of_run(self, run)),
            Err(Stop::Halted(halt)) => Err(halt),
            Err(Stop::TooLarge | Stop::NotElementwise | Stop::Renames) => {
                Ok(survivors::of_whole(self, self.whole(evaluator.id), &self.inputs(evaluator)))
            }
        }
    }

    fn derive(&self, evaluator: &'a Evaluator, is_whole: bool) -> Result<Vec<Rule>, Halt> {
        // A language's whole outcome is what `fold` runs, which should owe nothing to the rules.
        if self.splits_cases && !(is_whole && self.steps.is_some()) {
            let machine = Machine::new(self, evaluator, is_whole);
            match machine.run().and_then(|run| rules::of(self, evaluator, is_whole, run)) {
                Ok(rules) => return Ok(rules),
                Err(Stop::Halted(halt)) => return Err(halt),
                Err(Stop::Renames) => self.meet(Obstacle::Renaming),
                Err(Stop::TooLarge | Stop::NotElementwise) => self.meet(Obstacle::TooManyCases),
            }
        }
        Ok(match (is_whole, self.steps) {
            (false, Some(_)) => Vec::new(),
            (false, None) if self.shape.is_list() => vec![direct::each(self, evaluator)],
            _ => direct::rules(self, evaluator),
        })
    }
}
