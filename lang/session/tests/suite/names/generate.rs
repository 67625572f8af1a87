//! Random systems over λ-terms, and their source text.

use fastrand::Rng;

use super::model::{Form, Model, Premise, Rule, STEP, SYSTEMS, Term};

const SYNTAX: &str = "metavar x : Symbol; metavar e : E;
    syntax E = x | 'λ' x '.' e @right 0 @bind x in e | e1 e2 @left 9;";
const NAMES: [&str; 3] = ["a", "b", "c"];

pub struct Generator<'r> {
    rng: &'r mut Rng,
    /// The metavariables that have values.
    terms: Vec<String>,
    names: Vec<String>,
}

/// Few names, so that they clash, and often a part beside a renamed copy of itself.
pub fn term(rng: &mut Rng, depth: u32) -> Term {
    let name = NAMES[rng.usize(..NAMES.len())].to_owned();
    match if depth == 0 { 0 } else { rng.u8(..8) } {
        0 => Term::Var(name),
        1..4 => Term::Lam(name, term(rng, depth - 1).into()),
        4..6 => Term::App(term(rng, depth - 1).into(), term(rng, depth - 1).into()),
        _ => {
            let part = Term::Lam(name, term(rng, depth - 1).into());
            Term::App(part.clone().into(), part.renamed("d").into())
        }
    }
}

/// Some models have mostly the rules of a textbook, so that one odd rule decides if names matter.
pub fn model(rng: &mut Rng) -> Model {
    let usual = [0, 5, 9][rng.usize(..3)];
    let mut generator = Generator { rng, terms: Vec::new(), names: Vec::new() };
    let mut rules = |system| {
        let count = if system == STEP { 5 } else { generator.rng.u8(1..6) };
        let rule = |number| {
            let is_usual = generator.rng.u8(..10) < usual;
            let (input, premises, output) =
                if is_usual { generator.usual(system) } else { generator.odd(system) };
            Rule { label: format!("{}{number}", SYSTEMS[system]), input, premises, output }
        };
        (0..count).map(rule).collect()
    };
    Model((0..SYSTEMS.len()).map(&mut rules).collect())
}

type Parts = (Form, Vec<Premise>, Form);

impl Generator<'_> {
    fn usual(&mut self, own: usize) -> Parts {
        let e = |number: u8| Form::Meta(format!("e{number}"));
        let lam = |body: Form| Form::Lam("x".into(), body.into());
        let app = |left: Form, right: Form| Form::App(left.into(), right.into());
        let one = |from, to| Premise::One(own, e(from), e(to));
        let beta = Form::Substitute(e(1).into(), "x".into(), e(2).into());
        let not_free = Premise::IsFree("x".into(), "e1".into(), false);
        match self.rng.u8(..12) {
            0 => (app(lam(e(1)), e(2)), vec![], beta),
            1 => (lam(e(1)), vec![one(1, 2)], lam(e(2))),
            2 => (app(e(1), e(2)), vec![one(1, 3)], app(e(3), e(2))),
            3 => (app(e(1), e(2)), vec![one(2, 3)], app(e(1), e(3))),
            4 => (app(e(1), e(2)), vec![one(1, 3), one(2, 4)], app(e(4), e(3))),
            5 => (lam(app(e(1), Form::Var("x".into()))), vec![not_free], e(1)),
            6 => (app(e(1), e(2)), vec![], e(self.rng.u8(1..3))),
            7 if own != STEP => (e(1), vec![Premise::Many(e(1), e(2))], e(2)),
            8 | 9 if own != STEP => {
                (e(1), vec![Premise::One(STEP, e(1), app(e(2), lam(e(3))))], e(2))
            }
            10 if own != STEP => (e(1), vec![Premise::One(STEP, e(1), lam(e(2)))], lam(e(2))),
            _ if own == STEP => (app(e(1), e(2)), vec![], app(e(2), e(1))),
            _ => (lam(e(1)), vec![], lam(e(1))),
        }
    }

    fn odd(&mut self, own: usize) -> Parts {
        (self.terms, self.names) = (Vec::new(), Vec::new());
        let input = self.pattern(2);
        let premises = (0..self.rng.u8(..3)).map(|_| self.premise(own)).collect();
        (input, premises, self.form(1))
    }

    fn premise(&mut self, own: usize) -> Premise {
        let (names, wanted) = ([self.name(), self.name()], self.rng.bool());
        match (self.rng.u8(..10), names, self.rng.choice(&self.terms).cloned()) {
            (0, [Some(one), Some(other)], _) => Premise::SameName(one, other, wanted),
            (1, [Some(name), _], _) => Premise::IsCalled(name, "a".into(), wanted),
            (2, [Some(name), _], Some(term)) => Premise::IsFree(name, term, wanted),
            (3, ..) => Premise::Many(self.form(0), self.pattern(1)),
            (4..7, ..) => Premise::One(own, self.form(0), self.pattern(1)),
            _ => Premise::One(self.rng.usize(..SYSTEMS.len()), self.form(1), self.pattern(1)),
        }
    }

    fn name(&mut self) -> Option<String> {
        self.rng.choice(&self.names).cloned()
    }

    fn new_name(&mut self) -> String {
        self.names.push(format!("x{}", self.names.len()));
        self.names[self.names.len() - 1].clone()
    }

    fn pattern(&mut self, depth: u32) -> Form {
        match self.rng.u8(if depth == 0 { 0..6 } else { 3..14 }) {
            0 if !self.terms.is_empty() => Form::Meta(self.terms[0].clone()),
            1 | 6 => Form::Var(
                self.name().filter(|_| self.rng.bool()).unwrap_or_else(|| self.new_name()),
            ),
            7..11 => Form::Lam(self.new_name(), self.pattern(depth - 1).into()),
            11.. => Form::App(self.pattern(depth - 1).into(), self.pattern(depth - 1).into()),
            _ => {
                self.terms.push(format!("e{}", self.terms.len()));
                Form::Meta(self.terms[self.terms.len() - 1].clone())
            }
        }
    }

    fn form(&mut self, depth: u32) -> Form {
        let inner = |this: &mut Self| Box::new(this.form(depth - 1));
        let kind = self.rng.u8(if depth == 0 { 0..8 } else { 4..16 });
        match (kind, self.name(), self.rng.choice(&self.terms).cloned()) {
            (6 | 8 | 9, Some(name), _) => Form::Var(name),
            (10..13, Some(name), _) => Form::Lam(name, inner(self)),
            (13 | 14, Some(name), _) => Form::Substitute(inner(self), name, inner(self)),
            (15, ..) => Form::App(inner(self), inner(self)),
            (1.., _, Some(term)) => Form::Meta(term),
            _ => Form::Literal(term(self.rng, 1)),
        }
    }
}

pub fn source(model: &Model) -> String {
    let mut source = SYNTAX.to_owned();
    for (system, rules) in model.0.iter().enumerate() {
        let arrow = arrow(system);
        source += &format!("\nsystem {} : E {arrow} E =\n", SYSTEMS[system]);
        for Rule { label, input, premises, output } in rules {
            let premises: Vec<String> = premises.iter().map(premise_text).collect();
            let over = if premises.is_empty() { "" } else { " \\\\ " };
            let (input, output) = (text(input), text(output));
            source += &format!(
                "  [[ {label} ]]: {input} {arrow} {output}{over}{};\n",
                premises.join(", ")
            );
        }
        source += "end";
    }
    source
}

pub fn arrow(system: usize) -> &'static str {
    if system == STEP { "-->" } else { "==>" }
}

fn premise_text(premise: &Premise) -> String {
    let sign = |wanted: &bool, yes, no| if *wanted { yes } else { no };
    match premise {
        Premise::One(system, from, to) => {
            format!("{} ={}=> {}", text(from), SYSTEMS[*system], text(to))
        }
        Premise::Many(from, to) => format!("{} ={}=>* {}", text(from), SYSTEMS[STEP], text(to)),
        Premise::SameName(one, other, is) => format!("if {one} {} {other}", sign(is, "==", "!=")),
        Premise::IsCalled(name, text, is) => format!("if {name} {} `{text}`", sign(is, "==", "!=")),
        Premise::IsFree(name, term, is) => format!("if {name} {} free({term})", sign(is, "∈", "∉")),
    }
}

fn text(form: &Form) -> String {
    match form {
        Form::Meta(name) => name.clone(),
        Form::Literal(term) => format!("(`{term}` : E)"),
        Form::Var(name) => format!("{{{name}}}"),
        Form::Lam(name, body) => format!("{{'λ' {name} '.' {}}}", text(body)),
        Form::App(left, right) => format!("{{{} {}}}", text(left), text(right)),
        Form::Substitute(term, name, value) => {
            format!("(({} : E)[{name} := {}])", text(term), text(value))
        }
    }
}
