//! Grows source text at random, with no regard for types. What the checker accepts is kept to
//! grow larger phrases from.

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// In these, `§` stands for an expression, `¶` for a pattern and `†` for a type.
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "§ + §", "§ / §", "-§", "!§", "§ & §", "§ == §", "§ < §", "§ ++ §", "§ :: §", "§ ∈ §", "§ ∪ §",
    "§ ⊆ §", "(§, §)", "(<) §", "(>) §", "[§]", "[§, §]", "[§ -> §]", "§[§ -> §]", "§[§ := §]",
    "§(§)", "§(§, §)", "\\¶ . §", "\\¶ : † . §", "(\\¶ . §)(§)", "(§ : †)", "if § then § else §",
    "if true then § else §", "if false then § else §", "let ¶ = § in §", "let ¶ : † = § in §",
    "match § with ¶ -> § | _ -> § end", "match § with ¶ -> § | ¶ -> § end",
    "letrec f = \\¶ . § in f(§)", "§ is Line", "§ is Val", "§ is {_ + _}", "§ >> Both", "§ >> Some",
    "§ >> {_ + _}", "§ >> {n}", "§ >> {flag _}", "Line(§)", "Both(§, §)", "Some(§)", "Test(§)",
    "{§}", "{§ + §}", "{λ § . §}", "{flag §}", "`$§ + 1`", "`λ $§ . $§`", "text(§)", "free(§)",
    "fresh(§)", "fresh(§, §)", "dom(§)", "set(§)", "elements(§)", "remove(§, §)", "symbol(§)",
    "map(§, §)", "head(§)", "fold(§, §, §)", "lookup(§, §)", "same(§, §)", "passes(§, §)",
];

#[rustfmt::skip]
const ATOMS: &[&str] = &[
    "e", "v", "n", "x", "s", "p", "q", "nothing", "0", "true", "\"a\"", "()", "[]", "∅", "`y`", "`7`",
    "`y + y`", "{nil}", "Dot", "None", "text", "union", "member", "abs", "reverse",
];

#[rustfmt::skip]
const PATTERNS: &[&str] = &[
    "_", "e", "v", "n", "x", "s", "p", "q", "p", "q", "0", "[]", "Dot", "{nil}", "{n}", "{x}", "{p}",
    "(¶, ¶)", "(¶ :: ¶)", "[¶]", "Some(¶)", "Line(¶)", "Both(¶, ¶)", "{p + q}", "{v + e}",
    "{λ x . e}", "{flag q}", "(¶ : †)", "`$p + $n`",
];

#[rustfmt::skip]
const TYPES: &[&str] = &[
    "Int", "Bool", "String", "Symbol", "Exp", "Exp", "Val", "Val", "Env", "Shape", "Flag", "(† * †)",
    "(† -> †)", "List[†]", "Set[†]", "Option[†]", "Test[†]",
];

#[rustfmt::skip]
const SYSTEMS: &[&str] = &[
    "† ==> † = [[ A ]]: ¶ ==> §;",
    "† ==> † = [[ A ]]: p ==> p;",
    "† ==> † = [[ A ]]: ¶ ==> p \\\\ let p = §;",
    "Exp ==> † = [[ A ]]: {e + q} ==> § \\\\ q ==> ¶; [[ B ]]: _ ==> §;",
    "Exp ==> Val = [[ A ]]: ¶ ==> § \\\\ let ¶ = §;",
    "Exp --> Exp | † = [[ A ]]: {e + q} --> p \\\\ q --> p; [[ B ]]: ¶ --> §;",
];

pub struct Phrases {
    rng: TestRng,
    accepted: Vec<String>,
}

impl Phrases {
    pub fn new(seed: u8) -> Phrases {
        Phrases { rng: TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]), accepted: Vec::new() }
    }

    pub fn expression(&mut self) -> String {
        self.one_of(EXPRESSIONS)
    }

    /// A system's type and rules.
    pub fn system(&mut self) -> String {
        self.one_of(SYSTEMS)
    }

    pub fn keep(&mut self, expression: String) {
        if expression.len() < 120 {
            self.accepted.push(expression);
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.rng.next_u32() as usize % bound
    }

    fn one_of(&mut self, templates: &[&str]) -> String {
        let template = templates[self.below(templates.len())];
        let fill = |letter: char| match letter {
            '§' => format!("({})", self.operand()),
            '¶' => self.one_of(PATTERNS),
            '†' => self.one_of(TYPES),
            _ => letter.to_string(),
        };
        template.chars().map(fill).collect()
    }

    fn operand(&mut self) -> String {
        if self.accepted.is_empty() || self.below(2) == 0 {
            return self.one_of(ATOMS);
        }
        let place = self.below(self.accepted.len());
        self.accepted[place].clone()
    }
}
