//! Random systems and expressions, as source text. Their goals and results are finite in number,
//! but they overlap, recur, share premises and fail in every way.

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub const SYNTAX: &str = "syntax T = 'z' | 'n' Int | 'u' T | 'p' T T;
    system coin : Int ==> Int = [[ SAME ]]: k ==> k; [[ NEXT ]]: k ==> (k + 1) % 3; end
    letrec down : Int * Int -> Int = \\(i, j) . if i <= 0 then 6 / j else down(i - 1, (j + 1) % 3);";

const SYSTEMS: [(&str, &str); 4] = [
    ("A", "T * Int ==> Int * Int"),
    ("B", "Int |- T ==> Int"),
    ("C", "T * Int --> T * Int | Int"),
    ("D", "T --Int--> T"),
];

/// Runs a test on seeded cases. Shrinking the choices makes a case simpler.
pub fn for_cases(cases: u32, test: impl Fn(&mut Generator)) {
    let config =
        Config { cases, failure_persistence: None, max_shrink_iters: 100, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&vec(any::<u8>(), 1_200), |choices| {
        let (terms, numbers) = (Vec::new(), Vec::new());
        test(&mut Generator { choices: choices.into_iter(), terms, numbers, names: 0 });
        Ok(())
    });
    assert!(outcome.is_ok(), "the last failure above is the simplest found");
}

pub struct Generator {
    choices: std::vec::IntoIter<u8>,
    /// What is in scope, of each type.
    terms: Vec<String>,
    numbers: Vec<String>,
    names: u32,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % bound
    }

    fn pick(&mut self, options: &[&str]) -> String {
        options[self.below(options.len())].to_string()
    }

    pub fn systems(&mut self) -> String {
        let mut source = SYNTAX.to_string();
        for (system, (name, signature)) in SYSTEMS.iter().enumerate() {
            source += &format!("\nsystem {name} : {signature} =\n");
            for number in 0..2 + self.below(5) {
                source += &format!("  [[ {name}{number} ]]: {};\n", self.rule(system));
            }
            source += "end";
        }
        source
    }

    /// `A` and `B` only, with mostly one rule for each production, and premises on its parts.
    pub fn well_founded_systems(&mut self) -> String {
        let mut source = SYNTAX.to_string();
        for (system, (name, signature)) in SYSTEMS[..2].iter().enumerate() {
            source += &format!("\nsystem {name} : {signature} =\n");
            for number in 0..4 + self.below(4) {
                let production = if number < 4 { number } else { self.below(4) };
                source += &format!(
                    "  [[ {name}{number} ]]: {};\n",
                    self.rule_on_parts(system, production)
                );
            }
            source += "end";
        }
        source
    }

    fn rule_on_parts(&mut self, system: usize, production: usize) -> String {
        let (pattern, parts) =
            [("'z'", 0), ("'n' n", 0), ("'u' t0", 1), ("'p' t0 t1", 2)][production];
        (self.terms, self.numbers) = (Vec::new(), vec!["k".into()]);
        self.numbers.extend((production == 1).then(|| "n".into()));
        let premise = |_| match (self.below(8), self.number(), self.below(parts.max(1))) {
            (kind, ..) if kind == 7 || parts == 0 => format!("if {}", self.condition(1)),
            (0..4, number, part) => format!("{number} |- t{part} =B=> {}", self.number_pattern()),
            (.., part) => {
                format!("(t{part}, k) =A=> ({}, {})", self.new_number(), self.number_pattern())
            }
        };
        let premises: Vec<String> = (0..[0, 1, 1, 3][production]).map(premise).collect();
        let separator = if premises.is_empty() { "" } else { " \\\\ " };
        let conclusion = match system {
            0 => format!("({{{pattern}}}, k) ==> ({}, {})", self.number(), self.number()),
            _ => format!("k |- {{{pattern}}} ==> {}", self.number()),
        };
        format!("{conclusion}{separator}{}", premises.join(", "))
    }

    pub fn term_and_number(&mut self) -> String {
        format!("{}, {}", self.closed_term(3), self.below(3))
    }

    pub fn goal(&mut self) -> String {
        let (term, number) = (self.closed_term(3), self.below(3));
        match self.below(4) {
            0 => format!("({term}, {number}) in A"),
            1 => format!("{number} |- {term} in B"),
            2 => format!("({term}, {number}) in C"),
            _ => format!("{term} in D"),
        }
    }

    fn closed_term(&mut self, depth: u32) -> String {
        match self.below(if depth == 0 { 2 } else { 6 }) {
            0 => "{'z'}".into(),
            1 => format!("{{'n' {}}}", self.below(3)),
            2 | 3 => format!("{{'u' {}}}", self.closed_term(depth - 1)),
            _ => format!("{{'p' {} {}}}", self.closed_term(depth - 1), self.closed_term(depth - 1)),
        }
    }

    fn rule(&mut self, system: usize) -> String {
        (self.terms, self.numbers) = (Vec::new(), Vec::new());
        let left = match system {
            1 => format!("{} |- {}", self.number_pattern(), self.term_pattern(2)),
            3 => self.term_pattern(2),
            _ => format!("({}, {})", self.term_pattern(2), self.number_pattern()),
        };
        let premises: Vec<String> = (0..self.below(4)).map(|_| self.premise(system)).collect();
        let right = match system {
            0 => format!("==> ({}, {})", self.number(), self.number()),
            1 => format!("==> {}", self.number()),
            2 if self.below(3) == 0 => format!("--> {}", self.number()),
            2 => format!("--> ({}, {})", self.term(), self.number()),
            _ => format!("--{}--> {}", self.atom(), self.term()),
        };
        let separator = if premises.is_empty() { "" } else { " \\\\ " };
        format!("{left} {right}{separator}{}", premises.join(", "))
    }

    fn premise(&mut self, own: usize) -> String {
        let kind = self.below(14);
        let (term, number) = (self.term(), self.number());
        match if kind >= 9 { own } else { kind } {
            0 => format!(
                "({term}, {number}) =A=> ({}, {})",
                self.number_pattern(),
                self.number_pattern()
            ),
            1 => format!("{number} |- {term} =B=> {}", self.number_pattern()),
            3 => format!("{term} =D={}=> {}", self.new_number(), self.term_pattern(0)),
            7 => format!("{number} =coin=> (({number} + {}) % 3)", self.below(2)),
            8 => format!("{number} =coin=> {}", self.new_number()),
            4 => format!("if {}", self.condition(1)),
            5 => format!("let {} = {number}", self.new_number()),
            steps => {
                let arrow = if steps == 6 { "=C=>*" } else { "=C=>" };
                let right = match self.below(3) {
                    0 => self.below(3).to_string(),
                    _ => format!("({}, {})", self.term_pattern(1), self.number_pattern()),
                };
                format!("({term}, {number}) {arrow} {right}")
            }
        }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn new_number(&mut self) -> String {
        let name = self.name("k");
        self.numbers.push(name.clone());
        name
    }

    fn number_pattern(&mut self) -> String {
        match self.below(8) {
            6 => self.below(3).to_string(),
            7 => self.atom(),
            _ => self.new_number(),
        }
    }

    fn term_pattern(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1 + self.below(2) as u32);
        let pattern = match if depth == 0 { 0 } else { self.below(7) } {
            0 | 1 => self.name("t"),
            2 => "{'z'}".into(),
            3 => format!("{{'n' {}}}", self.number_pattern()),
            4 => format!("{{'u' {}}}", self.term_pattern(inner)),
            _ => format!("{{'p' {} {}}}", self.term_pattern(inner), self.term_pattern(inner)),
        };
        self.terms.insert(0, pattern.clone());
        pattern
    }

    /// A term that is no larger than those in scope, and mostly a part of one.
    fn term(&mut self) -> String {
        match self.below(8) {
            _ if self.terms.is_empty() => self.closed_term(2),
            7 => format!("{{'n' {}}}", self.atom()),
            _ => {
                let index = self.below(self.terms.len()).max(self.below(self.terms.len()));
                self.terms[index].clone()
            }
        }
    }

    fn atom(&mut self) -> String {
        match self.below(self.numbers.len() + 1) {
            index if index < self.numbers.len() => {
                self.numbers[self.numbers.len() - 1 - index].clone()
            }
            _ => self.below(3).to_string(),
        }
    }

    /// 0, 1 or 2.
    fn number(&mut self) -> String {
        if self.below(4) == 3 { format!("({} % 3)", self.arithmetic(2)) } else { self.atom() }
    }

    fn scoped(&mut self, make: impl FnOnce(&mut Generator) -> String) -> String {
        let outer = (self.terms.clone(), self.numbers.clone());
        let text = make(self);
        (self.terms, self.numbers) = outer;
        text
    }

    pub fn arithmetic(&mut self, depth: u32) -> String {
        let kind = if depth == 0 { 0 } else { self.below(14) };
        if kind == 0 {
            return self.atom();
        }
        let inner = |this: &mut Generator| this.arithmetic(depth - 1);
        let (a, b) = (inner(self), inner(self));
        self.scoped(|this| match kind {
            1..=3 => format!("({a} {} {b})", this.pick(&["+", "-", "+", "-", "*", "/", "%"])),
            4 | 5 => format!("(if {} then {a} else {b})", this.condition(depth - 1)),
            6 => format!(
                "(let ({}, {}) = ({a}, {b}) in {})",
                this.new_number(),
                this.new_number(),
                inner(this)
            ),
            7 => format!("(\\{} : Int . {})({a})", this.new_number(), inner(this)),
            8 => format!("down({a} % 3, {b})"),
            9 => format!("[0 -> {a}, 1 -> 2][{b} % 3 -> 1]({})", this.atom()),
            10 => format!("({} ({a}, {b}))", this.pick(&["(<)", "(>)"])),
            11 => {
                let (first, second) = (this.below(3), this.new_number());
                format!(
                    "(match [{a}, {b}] with {first} :: _ -> {a} | _ :: {second} :: _ -> {} end)",
                    inner(this)
                )
            }
            _ => {
                let term = this.term();
                let mut arm =
                    || this.scoped(|this| format!("{} -> {}", this.term_pattern(2), inner(this)));
                format!("(match ({term} : T) with {} | {} | {{'z'}} -> {a} end)", arm(), arm())
            }
        })
    }

    fn condition(&mut self, depth: u32) -> String {
        match if depth == 0 { 0 } else { self.below(8) } {
            4 => format!("!{}", self.condition(depth - 1)),
            5 | 6 => {
                let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
                format!("({left} {} {right})", self.pick(&["&", "|"]))
            }
            7 => format!(
                "(({} : T) is {})",
                self.term(),
                self.pick(&["{'z'}", "{'u' _}", "{'p' {'z'} _}"])
            ),
            _ => {
                let (left, right) = (self.number(), self.atom());
                format!("({left} {} {right})", self.pick(&["==", "!=", "<", "<=", ">", ">="]))
            }
        }
    }
}
