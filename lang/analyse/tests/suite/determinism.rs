use derivant_core::{Goal, Id, Program, Value};

use crate::support::{Choices, count_cases, load};

macro_rules! case {
    ($name:literal) => {
        include_str!(concat!("../../../../tests/cases/analyses/", $name, ".sem"))
    };
}

#[test]
fn textbook_systems_are_known_to_be_deterministic() {
    let cases: [(&str, &[&str]); 8] = [
        (case!("while-natural"), &["ns"]),
        (case!("while-structural"), &["sos", "toSkip", "run"]),
        (case!("arithmetic"), &["step", "types"]),
        (case!("stlc"), &["step", "T", "big"]),
        (case!("values"), &["byFunction", "byJudgement"]),
        (case!("closures"), &["E"]),
        (case!("conditions"), &["sign", "range", "collatz", "compare", "has", "seen"]),
        (case!("machine"), &["cek"]),
    ];
    for (source, systems) in cases {
        let loaded = load(source);
        for system in systems {
            assert!(loaded.is_deterministic(system), "{system}");
        }
    }
    assert!(!load(case!("ccs")).is_deterministic("ccs"));
}

#[test]
fn rules_may_overlap_if_they_agree() {
    let source = r"system min : Int * Int ==> Int = (a, b) ==> a \\ if a <= b; (a, b) ==> b \\ if b <= a; end";
    assert!(load(source).is_deterministic("min"));
}

#[test]
fn hidden_choices_are_not_missed() {
    let common = r"
        syntax Exp = Symbol @var | 'λ' x '.' e @bind x in e;
        system coin : Int ==> Bool = n ==> true; n ==> false; end
        system down : Int --> Int = n --> n - 1 \\ if n > 0; end";
    let systems = [
        // The choice is made in a system that it calls.
        r"Int ==> Int = n ==> 0 \\ n =coin=> true; n ==> 1 \\ n =coin=> false;",
        // A run of steps can stop anywhere.
        r"Int ==> Int = n ==> m \\ n =down=>* m;",
        // Equal terms can have different bound names.
        r"Exp * Exp ==> Symbol = ({'λ' x '.' a}, b) ==> x \\ if {'λ' x '.' a} == b; (a, {'λ' y '.' b}) ==> y;",
        // A function can be defined outside its `dom`.
        r"(Int -> Int) ==> Int = f ==> f(0); f ==> 0 \\ if 0 ∉ dom(f);",
        // There are strings between any two.
        r#"String ==> Int = s ==> 0 \\ if s > "a"; s ==> 1 \\ if s < "b";"#,
    ];
    for system in systems {
        let source =
            format!("metavar x : Symbol; metavar e : Exp; {common} system S : {system} end");
        assert!(!load(&source).is_deterministic("S"), "{system}");
    }
}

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
            kind @ ..6 => {
                self.terms.push(format!("{}{fresh}", if kind == 3 { "v" } else { "t" }));
                self.terms[self.terms.len() - 1].clone()
            }
            ..10 => format!("{{'f' {}}}", self.pattern(depth - 1)),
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
                let arrow = ["-->", "-->", "-->", "=Other=>", "-->*"][kind - 3];
                format!("{} {arrow} {}", self.term(1), self.pattern(1))
            }
        }
    }
}

fn system(name: &str, choices: &mut Choices) -> String {
    let rules = (0..2 + choices.below(2)).map(|_| {
        let mut writer = Writer { choices, terms: Vec::new(), numbers: Vec::new() };
        let input = writer.pattern(2);
        let premises: Vec<_> = (0..writer.choices.below(3)).map(|_| writer.premise()).collect();
        let separator = if premises.is_empty() { "" } else { r"\\" };
        format!("  {input} --> {} {separator} {};\n", writer.term(1), premises.join(", "))
    });
    format!("system {name} : T --> T =\n{}end\n", rules.collect::<String>())
}

/// Every term of at most this height, over a few integers.
fn terms(program: &Program, height: usize) -> Vec<Value> {
    let ctor = |place: usize| program.domain(Id::user("T")).unwrap().variants()[place].ctor;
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

/// The evaluator's search is the judge of two claims: that a system is deterministic, and that
/// a rule can never fire.
#[test]
fn claims_about_random_systems_are_true() {
    let claimed = count_cases(600, |choices| {
        let source = [GRAMMAR, &system("Main", choices), &system("Other", choices)].join("\n");
        let loaded = load(&source);
        let (system, is_deterministic) = (Id::user("Main"), loaded.is_deterministic("Main"));
        let mut machine = loaded.machine(60);
        machine.track_rules();
        for input in terms(&loaded.program, 2) {
            let results =
                machine.results(&Goal { system, antecedent: None, input: input.clone() }).items;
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
    assert!((150..550).contains(&claimed), "{claimed} of 600 systems were called deterministic");
}
