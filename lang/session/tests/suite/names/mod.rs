//! On random systems with binders, whose rules may read bound names, every query agrees with a
//! naive model, and the model confirms every tree.

mod generate;
mod model;

use std::collections::{BTreeMap, BTreeSet};

use derivant_base::{Limits, SourceId};
use derivant_check::{Declaration, Metavars, Scope, check_definitions};
use derivant_core::{
    self as core, Derivation, GoalState, Home, Id, Identity, Inputs, Program, Value,
};
use derivant_eval::{Machine, Stepper};
use fastrand::Rng;
use serde_json::Value as Json;

use self::model::{Goal, Model, STEP, SYSTEMS, Term, Tree};
use crate::harness::Notebook;

const MODELS: u64 = 60;
const GOALS: usize = 6;

#[test]
fn every_query_agrees_with_a_naive_model_of_binders() {
    let models = std::env::var("PROPTEST_CASES").map_or(MODELS, |it| it.parse().expect("a number"));
    let mut seen = BTreeMap::new();
    for seed in 0..models {
        let mut rng = Rng::with_seed(seed);
        let model = generate::model(&mut rng);
        let mut trial = Trial::new(&model, rng, &mut seen);
        for _ in 0..GOALS {
            let goal = (trial.rng.usize(..SYSTEMS.len()), generate::term(&mut trial.rng, 3));
            trial.about = format!("seed {seed}: {goal:?}\n{}", generate::source(&model));
            trial.check(&goal);
        }
    }
    for kind in [
        "no result",
        "several results",
        "only by search",
        "names matter",
        "results merged",
        "states merged",
        "renamed proof accepted",
        "renamed proof refused",
    ] {
        assert!(seen.get(kind).is_some_and(|count| *count >= 3), "{kind}: {seen:?}");
    }
}

struct Trial<'a> {
    model: &'a Model,
    rng: Rng,
    notebook: Notebook,
    program: Program,
    machine: Machine,
    about: String,
    /// How often each kind of case has come up.
    seen: &'a mut BTreeMap<&'static str, u32>,
}

impl<'a> Trial<'a> {
    fn new(model: &'a Model, rng: Rng, seen: &'a mut BTreeMap<&'static str, u32>) -> Trial<'a> {
        let (source, mut notebook) = (generate::source(model), Notebook::new());
        notebook.define("rules", &source);
        let statements = derivant_syntax::parse(&source, SourceId(1)).statements;
        let mut scope = Scope::with_prelude();
        check_definitions(
            &mut scope,
            &Declaration::of_each(&statements, &mut Metavars::default(), Home::User),
        );
        let machine = Machine::new(scope.program.clone(), Limits::default());
        Trial { model, rng, notebook, program: scope.program, machine, about: source, seen }
    }

    fn note(&mut self, kind: &'static str, is_so: bool) {
        *self.seen.entry(kind).or_default() += u32::from(is_so);
    }

    fn results(&self, goal: &Goal) -> Option<BTreeSet<Term>> {
        self.model.results(goal)?.remove(goal)
    }

    fn ask(&mut self, statements: &str) -> Json {
        let ran = self.notebook.run(statements);
        let record = ran.records().pop().filter(|record| record["kind"] != "error");
        record.unwrap_or_else(|| panic!("{statements}\n{}\n{}", ran.text(), self.about))
    }

    fn check(&mut self, goal: &Goal) {
        let Some(expected) = self.results(goal) else { return };
        self.note("no result", expected.is_empty());
        self.note("several results", expected.len() > 1);
        let trees = self.check_search(goal, &expected);
        self.check_evaluation(goal, &expected);
        self.check_expect(goal, &expected);
        self.check_graph(goal);
        trees.iter().take(3).for_each(|tree| self.check_proofs(tree));
    }

    fn check_search(&mut self, goal: &Goal, expected: &BTreeSet<Term>) -> Vec<Tree> {
        let asked = self.goal(goal);
        let (found, identity) = (self.machine.search(&asked), self.machine.identity(&asked));
        let trees: Vec<Tree> =
            found.items.iter().map(|(_, tree)| self.confirmed(tree, goal)).collect();
        let key =
            |it: &Term| if identity == Identity::Renaming { it.nameless() } else { it.clone() };
        let mut results: Vec<Term> = trees.iter().map(|tree| key(&tree.result)).collect();
        results.sort();
        let wanted = Vec::from_iter(expected.iter().map(key).collect::<BTreeSet<_>>());
        assert_eq!((found.halt, &results), (None, &wanted), "{}", self.about);
        assert_eq!(self.machine.results(&asked).items.len(), wanted.len(), "{}", self.about);
        self.note("results merged", wanted.len() < expected.len());

        if let Some(renamed) = self.results(&(goal.0, goal.1.renamed("r"))) {
            let matter = nameless(&renamed) != nameless(expected);
            assert!(!matter || identity == Identity::Spelling, "{}", self.about);
            self.note("names matter", matter);
        }
        trees
    }

    fn check_evaluation(&mut self, goal: &Goal, expected: &BTreeSet<Term>) {
        let (asked, program) = (self.goal(goal), self.program.clone());
        let deterministic = move |system| derivant_analyse::is_deterministic(&program, system);
        let evaluation = self.machine.evaluate(&asked, &deterministic);
        let mut stepper =
            Stepper::new(self.program.clone(), Limits::default(), asked, Box::new(deterministic));
        stepper.finish();
        self.note("only by search", evaluation.by_search);
        if !expected.is_empty() {
            let [tree, stepped] =
                [evaluation.derivation, stepper.derivation()].map(|it| self.confirmed(&it, goal));
            assert!(
                expected.contains(&tree.result) && tree.result == stepped.result,
                "{}",
                self.about
            );
        }
        let subject = format!("`{}` in {}", goal.1, SYSTEMS[goal.0]);
        let evaluated = self.ask(&format!("evaluate {subject};"));
        let finished = self.ask(&format!("derive {subject}; finish;"));
        let outcomes: &[&str] =
            if expected.is_empty() { &["blocked", "diverges"] } else { &["complete"] };
        assert!(
            outcomes.iter().any(|it| evaluated["outcome"] == *it),
            "{evaluated}\n{}",
            self.about
        );
        for field in ["outcome", "value"] {
            assert_eq!(evaluated[field], finished[field], "{}", self.about);
        }
    }

    fn check_expect(&mut self, (system, input): &Goal, expected: &BTreeSet<Term>) {
        let elsewhere = self.results(&(*system, input.renamed("r"))).unwrap_or_default();
        let claims = expected.iter().take(3).flat_map(|it| [it.clone(), it.renamed("q")]);
        let others = elsewhere.into_iter().take(2).chain([generate::term(&mut self.rng, 1)]);
        for claim in claims.chain(others) {
            let (arrow, name) = (generate::arrow(*system), SYSTEMS[*system]);
            let record = self.ask(&format!("expect `{input}` {arrow} `{claim}` in {name};"));
            let outcome =
                if nameless(expected).contains(&claim.nameless()) { "holds" } else { "fails" };
            assert_eq!(
                (&record["outcome"], &record["reason"]),
                (&outcome.into(), &Json::Null),
                "{claim}\n{}",
                self.about
            );
        }
    }

    fn check_graph(&mut self, goal @ (system, start): &Goal) {
        let Some(states) = (*system == STEP).then(|| self.model.states(start)).flatten() else {
            return;
        };
        let count = match self.machine.identity(&self.goal(goal)) {
            Identity::Spelling if self.names_show_in(&states) => states.len(),
            _ => nameless(&states).len(),
        };
        let record = self.ask(&format!("graph `{start}` in {};", SYSTEMS[STEP]));
        assert_eq!(record["states"], count, "{}", self.about);
        self.note("states merged", count < states.len());
    }

    /// Whether a step only renames, or two states that differ only in names step differently.
    fn names_show_in(&self, states: &BTreeSet<Term>) -> bool {
        let mut steps = BTreeMap::new();
        states.iter().any(|state| {
            let next = self.results(&(STEP, state.clone())).expect("its steps were found before");
            next.iter().any(|it| it != state && it.nameless() == state.nameless())
                || *steps.entry(state.nameless()).or_insert(nameless(&next)) != nameless(&next)
        })
    }

    fn check_proofs(&mut self, tree: &Tree) {
        assert!(self.is_accepted(tree), "{tree:?}\n{}", self.about);
        let forged = self.forged(tree);
        let is_accepted = self.is_accepted(&forged);
        assert!(!is_accepted || self.is_true_throughout(&forged), "{forged:?}\n{}", self.about);
        if !self.model.confirms(&forged) {
            self.note(
                if is_accepted { "renamed proof accepted" } else { "renamed proof refused" },
                true,
            );
        }
    }

    /// The tree with right derivations of renamed goals for its premises, and whatever result its
    /// rule would then give.
    fn forged(&mut self, tree: &Tree) -> Tree {
        let mut forged = tree.clone();
        for child in forged.children.iter_mut().filter(|child| child.label.is_some()) {
            let renamed = (child.goal.0, child.goal.1.renamed("p"));
            if self.rng.u8(..4) == 0 {
                child.result = child.result.renamed("q");
            } else if self.results(&renamed).is_some() {
                let found = self.machine.search(&self.goal(&renamed)).items;
                *child =
                    found.first().map_or(child.clone(), |(_, it)| self.confirmed(it, &renamed));
            }
        }
        forged.result = self.model.conclusion(&forged, Term::nameless).unwrap_or(forged.result);
        forged
    }

    fn is_true_throughout(&self, tree: &Tree) -> bool {
        let has_result = |results| nameless(&results).contains(&tree.result.nameless());
        let mut written = tree.children.iter().filter(|child| child.label.is_some());
        self.results(&tree.goal).is_none_or(has_result)
            && written.all(|it| self.is_true_throughout(it))
    }

    fn is_accepted(&mut self, tree: &Tree) -> bool {
        let Tree { goal: (system, input), result, .. } = tree;
        let (arrow, name) = (generate::arrow(*system), SYSTEMS[*system]);
        let proof =
            format!("prove `{input}` {arrow} `{result}` in {name} {};", justification(tree));
        self.ask(&proof)["outcome"] == "holds"
    }

    #[track_caller]
    fn confirmed(&self, derivation: &Derivation, goal: &Goal) -> Tree {
        let tree = tree(derivation).filter(|tree| tree.goal == *goal && self.model.confirms(tree));
        tree.unwrap_or_else(|| panic!("{:?}\n{}", self::tree(derivation), self.about))
    }

    fn goal(&self, (system, input): &Goal) -> core::Goal {
        core::Goal { system: Id::user(SYSTEMS[*system]), inputs: Inputs::only(self.value(input)) }
    }

    fn value(&self, term: &Term) -> Value {
        let symbol = |name: &str| Value::symbol(name.into());
        let (production, fields) = match term {
            Term::Var(name) => (0, vec![symbol(name)]),
            Term::Lam(name, body) => (1, vec![symbol(name), self.value(body)]),
            Term::App(function, argument) => (2, vec![self.value(function), self.value(argument)]),
        };
        let category = self.program.domain(Id::user("E")).expect("it is defined");
        Value::construct(category.variants()[production].ctor, fields)
    }
}

fn nameless(terms: &BTreeSet<Term>) -> BTreeSet<Term> {
    terms.iter().map(Term::nameless).collect()
}

fn justification(tree: &Tree) -> String {
    let premises = tree.children.iter().filter(|child| child.label.is_some()).map(|child| {
        let Tree { goal: (system, input), result, .. } = child;
        format!("`{input}` ={}=> `{result}` {}", SYSTEMS[*system], justification(child))
    });
    let (label, premises) = (tree.label.as_deref().unwrap_or("?"), premises.collect::<Vec<_>>());
    if premises.is_empty() {
        format!("by {label}")
    } else {
        format!("by {label} {{ {} }}", premises.join("; "))
    }
}

fn term(value: &Value) -> Term {
    match value.parts() {
        [first, second] => match first.as_symbol() {
            Some(name) => Term::Lam(name.to_string(), term(second).into()),
            None => Term::App(term(first).into(), term(second).into()),
        },
        parts => Term::Var(parts[0].as_symbol().expect("a variable").to_string()),
    }
}

/// `None` unless every goal is closed.
fn tree(node: &Derivation) -> Option<Tree> {
    let GoalState::Closed(target) = &node.state else { return None };
    let system = SYSTEMS.iter().position(|name| *name == node.goal.system.name.as_str())?;
    (!node.is_steps || system == STEP).then_some(Tree {
        goal: (system, term(node.goal.configuration())),
        result: term(&target.value),
        label: node.rule.as_ref().map(|rule| rule.label.to_string()),
        children: node.children.iter().map(tree).collect::<Option<_>>()?,
    })
}
