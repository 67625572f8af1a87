//! The evaluator's search is the judge of what the analyses say about random systems.

use derivant_core::{Goal, Id, Inputs, Program, Value};

use crate::support::{Choices, count_cases, load};

const GRAMMAR: &str = "
    metavar t : T;  metavar v : V;  metavar n : Int;
    syntax T = 'a' | '#' Int | 'f' T | T 'g' T;
    syntax V <: T = 'a' | 'f' V;
    fun isFlat(t : T) : Bool = match t with {'f' t1} -> isFlat(t1) | {t1 'g' t2} -> false | _ -> true end;";

/// Writes one random rule, keeping track of the metavariables that it has bound.
struct Writer<'c> {
    choices: &'c mut Choices,
    terms: Vec<String>,
    numbers: Vec<String>,
}

impl Writer<'_> {
    fn pattern(&mut self, depth: usize) -> String {
        let fresh = self.terms.len() + self.numbers.len();
        match self.choices.below(if depth == 0 { 6 } else { 12 }) {
            0 => "{'a'}".into(),
            1 if !self.terms.is_empty() => self.choices.pick(&self.terms),
            2 => {
                self.numbers.push(format!("n{fresh}"));
                format!("{{'#' n{fresh}}}")
            }
            kind @ 1..6 => {
                self.terms.push(format!("{}{fresh}", if kind == 3 { "v" } else { "t" }));
                self.terms[self.terms.len() - 1].clone()
            }
            6..10 => format!("{{'f' {}}}", self.pattern(depth - 1)),
            _ => format!("{{{} 'g' {}}}", self.pattern(depth - 1), self.pattern(depth - 1)),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        match self.choices.below(if depth == 0 { 6 } else { 7 }) {
            ..4 if !self.terms.is_empty() => self.choices.pick(&self.terms),
            ..5 => "{'a'}".into(),
            5 => format!("{{'#' ({})}}", self.number()),
            _ => format!("{{'f' {}}}", self.term(depth - 1)),
        }
    }

    fn number(&mut self) -> String {
        if self.numbers.is_empty() || self.choices.below(3) == 0 {
            return self.choices.below(2).to_string();
        }
        self.choices.pick(&self.numbers) + self.choices.pick(&["", "", " + 1", " % 2", " / 2"])
    }

    fn condition(&mut self) -> String {
        match self.choices.below(8) {
            0 => format!(
                "({} : T) {} {}",
                self.term(1),
                self.choices.pick(&["==", "!="]),
                self.term(1)
            ),
            1 => format!("({} : T) is V", self.term(1)),
            2 => format!("isFlat({})", self.term(1)),
            3 => format!("!({})", self.condition()),
            4 => format!(
                "({} {} {})",
                self.condition(),
                self.choices.pick(&["&", "|"]),
                self.condition()
            ),
            _ => format!(
                "{} {} {}",
                self.number(),
                self.choices.pick(&["<", ">=", "==", "!="]),
                self.number()
            ),
        }
    }

    fn premise(&mut self) -> String {
        match self.choices.below(8) {
            ..3 => format!("if {}", self.condition()),
            kind => {
                let arrow = ["-->", "=Other=>", "=Other=>", "=Other=>*", "-->*"][kind - 3];
                format!("{} {arrow} {}", self.term(1), self.pattern(1))
            }
        }
    }
}

/// A rule's result may show its number, so that two rules seldom agree by chance.
fn rule(number: usize, choices: &mut Choices) -> String {
    let mut writer = Writer { choices, terms: Vec::new(), numbers: Vec::new() };
    let input = writer.pattern(2);
    let premises: Vec<_> = (0..writer.choices.below(3)).map(|_| writer.premise()).collect();
    let separator = if premises.is_empty() { "" } else { r"\\" };
    let output = match (writer.choices.below(3), writer.terms.last().cloned()) {
        (1.., Some(last)) => format!("{{{last} 'g' {{'#' {number}}}}}"),
        _ => writer.term(1),
    };
    format!("  {input} --> {output} {separator} {};\n", premises.join(", "))
}

/// Half of the rules are near copies of the first, since those are the hardest to tell apart.
fn source(allowed: &str, choices: &mut Choices) -> String {
    let first = choices.take(40);
    let mut rules = rule(0, &mut first.clone());
    for number in 1..=choices.below(3) {
        let mut own = if choices.below(2) == 0 { first.altered(choices) } else { choices.take(40) };
        rules += &rule(number, &mut own);
    }
    let other = choices.pick(&["", "{t1 'g' t2} --> t1;", "t --> t; t --> {'f' t};"]);
    format!(
        "{GRAMMAR}
        system Main : T --> T @allow {allowed} =\n{rules}end
        system Other : T --> T @allow overlap, missing-case = {{'f' t}} --> t; {other} end\n"
    )
}

/// Every term of at most this height, over a few integers.
fn terms(program: &Program, height: usize) -> Vec<Value> {
    let ctor =
        |place: usize| program.domain(Id::user("T")).expect("the grammar").variants()[place].ctor;
    let mut all = vec![Value::construct(ctor(0), [])];
    all.extend((0..3).map(|number| Value::construct(ctor(1), [Value::int(number)])));
    if height > 0 {
        let parts = terms(program, height - 1);
        all.extend(parts.iter().map(|part| Value::construct(ctor(2), [part.clone()])));
        for left in parts.iter().take(7) {
            all.extend(
                parts
                    .iter()
                    .take(7)
                    .map(|right| Value::construct(ctor(3), [left.clone(), right.clone()])),
            );
        }
    }
    all
}

#[test]
fn deterministic_systems_have_one_result_and_dead_rules_do_not_fire() {
    let claimed = count_cases(800, |choices| {
        let source = source("overlap, missing-case", choices);
        let loaded = load(&source);
        let (system, is_deterministic) = (Id::user("Main"), loaded.is_deterministic("Main"));
        let mut machine = loaded.machine(60);
        machine.track_rules();
        for input in terms(&loaded.program, 2) {
            let results =
                machine.results(&Goal { system, inputs: Inputs::only(input.clone()) }).items;
            assert!(
                !is_deterministic || results.len() < 2,
                "{source}\n{input:?} gives {results:?}"
            );
        }
        let diagnostics = loaded.diagnostics();
        for (place, rule) in loaded.program.system(system).unwrap().rules.iter().enumerate() {
            let is_dead = diagnostics.iter().any(|warning| {
                warning.message.ends_with("can never fire")
                    && rule.about.span.contains(warning.primary.span)
            });
            assert!(
                !is_dead || !machine.has_fired(system, place),
                "{source}\nrule {} fires",
                place + 1
            );
        }
        is_deterministic
    });
    assert!((200..700).contains(&claimed), "{claimed} of 800 systems were called deterministic");
}

#[test]
fn examples_in_warnings_are_real() {
    let with_examples = count_cases(100, |choices| {
        let source = source("unused, not-compositional", choices);
        let mut diagnostics = load(&source).diagnostics();
        diagnostics.retain(|warning| !warning.primary.text.is_empty());
        for warning in &diagnostics {
            // The goal, then each result that it is said to have.
            let mut quoted: Vec<_> = warning.primary.text.split('`').skip(1).step_by(2).collect();
            if warning.code == "overlap" {
                quoted.splice(0..0, warning.message.split('`').nth(1));
            }
            let lets =
                quoted.iter().enumerate().map(|(k, term)| format!("let q{k} : T = `{term}`;"));
            let mut machine = load(&(source.clone() + &lets.collect::<String>())).machine(500);
            let mut value = |k| machine.global(Id::user(&*format!("q{k}"))).ok().unwrap();
            let (input, said) = (value(0), (1..quoted.len()).map(value).collect::<Vec<_>>());
            let goal = Goal { system: Id::user("Main"), inputs: Inputs::only(input) };
            let found = machine.results(&goal);
            let results: Vec<_> = found.items.into_iter().map(|target| target.value).collect();
            assert!(warning.code == "overlap" || results.is_empty(), "{source}\n{warning:?}");
            let has_all = said.iter().all(|result| results.contains(result));
            assert!(has_all || found.halt.is_some(), "{source}\n{warning:?}");
        }
        diagnostics.iter().any(|warning| warning.code == "overlap")
    });
    assert!(with_examples > 15, "only {with_examples} systems had an example of an overlap");
}
