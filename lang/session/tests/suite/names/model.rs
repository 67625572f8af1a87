//! Terms and rules with binders, and what the manual says that they mean. Nothing here uses
//! Derivant's code.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Var(String),
    Lam(String, Box<Term>),
    App(Box<Term>, Box<Term>),
}

/// A term of a rule, in which every name is a metavariable. As a pattern, it has no `Substitute`.
#[derive(Clone, Debug)]
pub enum Form {
    Meta(String),
    Literal(Term),
    Var(String),
    Lam(String, Box<Form>),
    App(Box<Form>, Box<Form>),
    Substitute(Box<Form>, String, Box<Form>),
}

#[derive(Clone, Debug)]
pub enum Premise {
    One(usize, Form, Form),
    /// Zero or more steps of [`STEP`].
    Many(Form, Form),
    SameName(String, String, bool),
    IsCalled(String, String, bool),
    IsFree(String, String, bool),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub label: String,
    pub input: Form,
    pub premises: Vec<Premise>,
    pub output: Form,
}

/// The rules of each system.
pub struct Model(pub Vec<Vec<Rule>>);

pub const SYSTEMS: [&str; 3] = ["A", "B", "S"];
/// The one of them that takes small steps.
pub const STEP: usize = 2;

pub type Goal = (usize, Term);
pub type Results = BTreeMap<Goal, BTreeSet<Term>>;

#[derive(Clone, Debug)]
pub struct Tree {
    pub goal: Goal,
    pub result: Term,
    /// `None` for a sequence of steps.
    pub label: Option<String>,
    pub children: Vec<Tree>,
}

/// The values of a rule's metavariables. A name is kept as a variable.
type Env = BTreeMap<String, Term>;

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Var(name) => write!(f, "{name}"),
            Term::Lam(name, body) => write!(f, "(λ{name}. {body})"),
            Term::App(function, argument) => write!(f, "({function} {argument})"),
        }
    }
}

impl Term {
    fn has_free(&self, name: &str) -> bool {
        match self {
            Term::Var(own) => own == name,
            Term::Lam(own, body) => own != name && body.has_free(name),
            Term::App(function, argument) => function.has_free(name) || argument.has_free(name),
        }
    }

    fn names(&self) -> Vec<String> {
        match self {
            Term::Var(name) => vec![name.clone()],
            Term::Lam(name, body) => [vec![name.clone()], body.names()].concat(),
            Term::App(function, argument) => [function.names(), argument.names()].concat(),
        }
    }

    /// The same term with each binder named after its depth, in a way that no free name is.
    pub fn renamed(&self, stem: &str) -> Term {
        fn under(term: &Term, stem: &str, bound: &[&str]) -> Term {
            match term {
                Term::Var(name) => match bound.iter().rposition(|other| other == name) {
                    Some(depth) => Term::Var(format!("{stem}{depth}")),
                    None => term.clone(),
                },
                Term::Lam(name, body) => {
                    let body = under(body, stem, &[bound, &[name]].concat());
                    Term::Lam(format!("{stem}{}", bound.len()), body.into())
                }
                Term::App(function, argument) => Term::App(
                    under(function, stem, bound).into(),
                    under(argument, stem, bound).into(),
                ),
            }
        }
        under(self, stem, &[])
    }

    pub fn nameless(&self) -> Term {
        self.renamed("#")
    }

    fn substitute(&self, name: &str, value: &Term) -> Term {
        let used = [self.names(), value.names()].concat();
        let mut renaming = Renaming { name, value, used, new: BTreeMap::new() };
        renaming.apply(self, &BTreeMap::from([(name.to_owned(), value.clone())]))
    }
}

struct Renaming<'a> {
    name: &'a str,
    value: &'a Term,
    used: Vec<String>,
    new: BTreeMap<String, String>,
}

impl Renaming<'_> {
    fn apply(&mut self, term: &Term, changes: &Env) -> Term {
        match term {
            Term::Var(name) => changes.get(name).unwrap_or(term).clone(),
            Term::App(function, argument) => Term::App(
                self.apply(function, changes).into(),
                self.apply(argument, changes).into(),
            ),
            Term::Lam(bound, body) => {
                let (mut name, mut changes) = (bound.clone(), changes.clone());
                changes.remove(bound);
                if changes.contains_key(self.name)
                    && body.has_free(self.name)
                    && self.value.has_free(bound)
                {
                    name = self.new_name(bound);
                    changes.insert(bound.clone(), Term::Var(name.clone()));
                }
                Term::Lam(name, self.apply(body, &changes).into())
            }
        }
    }

    fn new_name(&mut self, old: &str) -> String {
        let mut names =
            (1..).map(|number| format!("{}{number}", old.trim_end_matches(char::is_numeric)));
        let unused = names.find(|name| !self.used.contains(name)).expect("there is no end to them");
        let name = self.new.entry(old.to_owned()).or_insert(unused).clone();
        self.used.push(name.clone());
        name
    }
}

impl Form {
    fn value(&self, env: &Env) -> Term {
        match self {
            Form::Meta(name) | Form::Var(name) => env[name].clone(),
            Form::Literal(term) => term.clone(),
            Form::Lam(name, body) => Term::Lam(env[name].to_string(), body.value(env).into()),
            Form::App(left, right) => Term::App(left.value(env).into(), right.value(env).into()),
            Form::Substitute(term, name, value) => {
                term.value(env).substitute(&env[name].to_string(), &value.value(env))
            }
        }
    }

    fn fit(&self, term: &Term, mut env: Env) -> Option<Env> {
        match (self, term) {
            (Form::Meta(name), _) | (Form::Var(name), Term::Var(_)) => {
                let known = env.entry(name.clone()).or_insert(term.clone());
                (known.nameless() == term.nameless()).then_some(env)
            }
            (Form::Literal(wanted), _) => (wanted.nameless() == term.nameless()).then_some(env),
            (Form::Lam(name, form), Term::Lam(bound, body)) => {
                env.insert(name.clone(), Term::Var(bound.clone()));
                form.fit(body, env)
            }
            (Form::App(left, right), Term::App(function, argument)) => {
                right.fit(argument, left.fit(function, env)?)
            }
            _ => None,
        }
    }
}

impl Premise {
    fn is_true(&self, env: &Env) -> bool {
        match self {
            Premise::SameName(one, other, wanted) => (env[one] == env[other]) == *wanted,
            Premise::IsCalled(name, text, wanted) => (env[name].to_string() == *text) == *wanted,
            Premise::IsFree(name, term, wanted) => {
                env[term].has_free(&env[name].to_string()) == *wanted
            }
            Premise::One(..) | Premise::Many(..) => false,
        }
    }
}

impl Model {
    /// The least fixed point of the rules over the goals that they reach, unless that is large.
    pub fn results(&self, goal: &Goal) -> Option<Results> {
        let mut known = Results::from([(goal.clone(), BTreeSet::new())]);
        loop {
            let before = known.clone();
            for goal in before.keys() {
                for rule in &self.0[goal.0] {
                    let mut envs = Vec::from_iter(rule.input.fit(&goal.1, Env::new()));
                    for premise in &rule.premises {
                        envs = envs.iter().flat_map(|env| ways(premise, env, &mut known)).collect();
                    }
                    known.get_mut(goal)?.extend(envs.iter().map(|env| rule.output.value(env)));
                }
                let count = known.len() + known.values().map(BTreeSet::len).sum::<usize>();
                if count > 80 || known[goal].iter().chain([&goal.1]).any(|it| it.names().len() > 24)
                {
                    return None;
                }
            }
            if known == before {
                return Some(known);
            }
        }
    }

    /// Every term that steps lead to, unless there are many.
    pub fn states(&self, start: &Term) -> Option<BTreeSet<Term>> {
        let mut states = BTreeSet::from([start.clone()]);
        let mut pending = vec![start.clone()];
        while let Some(state) = pending.pop() {
            let next = self.results(&(STEP, state.clone()))?.remove(&(STEP, state))?;
            pending.extend(next.into_iter().filter(|it| states.insert(it.clone())));
            if states.len() > 20 {
                return None;
            }
        }
        Some(states)
    }

    /// Whether each node follows from its children by its rule, to the letter.
    pub fn confirms(&self, tree: &Tree) -> bool {
        let result = match &tree.label {
            Some(_) => self.conclusion(tree, Term::clone),
            None => tree.children.iter().try_fold(tree.goal.1.clone(), |from, step| {
                (step.goal == (STEP, from) && step.label.is_some()).then(|| step.result.clone())
            }),
        };
        result.as_ref() == Some(&tree.result) && tree.children.iter().all(|it| self.confirms(it))
    }

    /// What the node's rule gives, if its children's goals have the right `key`s.
    pub fn conclusion(&self, tree: &Tree, key: fn(&Term) -> Term) -> Option<Term> {
        let rule =
            self.0[tree.goal.0].iter().find(|rule| Some(&rule.label) == tree.label.as_ref())?;
        let (mut env, mut children) =
            (rule.input.fit(&tree.goal.1, Env::new())?, tree.children.iter());
        for premise in &rule.premises {
            let (system, input, output) = match premise {
                Premise::One(system, input, output) => (*system, input, output),
                Premise::Many(input, output) => (STEP, input, output),
                _ if premise.is_true(&env) => continue,
                _ => return None,
            };
            let child = children.next()?;
            if (child.goal.0, key(&child.goal.1)) != (system, key(&input.value(&env))) {
                return None;
            }
            let is_of_kind = child.label.is_some() == matches!(premise, Premise::One(..));
            env = output.fit(&child.result, env).filter(|_| is_of_kind)?;
        }
        children.next().is_none().then(|| rule.output.value(&env))
    }
}

fn ways(premise: &Premise, env: &Env, known: &mut Results) -> Vec<Env> {
    let (results, output) = match premise {
        Premise::One(system, input, output) => {
            (known.entry((*system, input.value(env))).or_default().clone(), output)
        }
        Premise::Many(input, output) => (reachable(input.value(env), known), output),
        _ => return Vec::from_iter(premise.is_true(env).then(|| env.clone())),
    };
    results.iter().filter_map(|result| output.fit(result, env.clone())).collect()
}

fn reachable(start: Term, known: &mut Results) -> BTreeSet<Term> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(term) = pending.pop() {
        if reached.insert(term.clone()) {
            pending.extend(known.entry((STEP, term)).or_default().iter().cloned());
        }
    }
    reached
}
