//! After any edits, re-runs and deletions, a session answers as one rebuilt from scratch.
//!
//! The oracle is a model of the notebook that knows nothing of dependencies. It works out which
//! statements are in force, and gives a fresh session just those, in one cell.

use std::collections::BTreeMap;

use derivant_session::Status;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::harness::Notebook;

/// Each has the name that it defines and the names that it needs.
const STATEMENTS: &[(&str, &[&str], &str)] = &[
    ("k", &[], "let k = 1;"),
    ("k", &[], "let k = 2;"),
    ("k", &[], "let k = \"two\";"),
    ("j", &["k"], "let j = (k, k);"),
    ("j", &["f"], "let j = f(3);"),
    ("f", &["k"], "fun f(n : Int) : Int = n + k;"),
    ("f", &[], "fun f(n : Int) : Int = n * 2;"),
    ("f", &["max"], "fun f(n : Int) : Int = max(n, 4);"),
    ("max", &[], "fun max(a : Int, b : Int) : Int = 99;"),
    ("D", &[], "domain D = { A : Int + B };"),
    ("D", &[], "domain D = { B + A : Bool };"),
    ("d", &["D"], "let d = A(1);"),
    ("d", &["D"], "let d = B;"),
    ("Exp", &[], "syntax Exp = Int | Exp '-' Exp @left 6;"),
    ("Exp", &[], "syntax Exp = Exp '-' Exp @right 6 | Int;"),
    ("Exp", &[], "syntax Exp = Int;"),
    ("Exp", &[], "syntax Exp = ... | 'z';"),
    ("p", &["Exp"], "let p : Exp = `5 - 2 - 1`;"),
    ("p", &["Exp"], "let p : Exp = `z`;"),
    (
        "E",
        &["Exp"],
        "system E : Exp ==> Int = [[N]]: {n} ==> n; [[S]]: {a - b} ==> m - n \\\\ a ==> m, b ==> n; end",
    ),
    ("E", &["Exp", "f"], "system E : Exp ==> Int = [[N]]: {n} ==> f(n); end"),
    ("E", &["Exp", "k"], "system E : Exp ==> Int = ... [[Z]]: {'z'} ==> k; end"),
    ("E", &["Exp"], "system E : Exp ==> Int = ... [[N]]: {n} ==> n + 100; end"),
    ("V", &["E"], "system V extends E = [[N]]: {n} ==> 7; end"),
];

/// Each with the names that it uses.
const PROBES: &[(&[&str], &str)] = &[
    (&["k"], "k"),
    (&["j"], "j"),
    (&["f"], "f(1)"),
    (&["d"], "d"),
    (&["p"], "p"),
    (&["p", "E"], "p in E"),
    (&["E"], "`4` in E"),
    (&["V"], "`4 - 1` in V"),
];

#[derive(Clone, Debug)]
enum Event {
    Run(usize, Vec<usize>),
    Delete(usize),
}

#[derive(Clone, Copy)]
struct Written {
    cell: usize,
    statement: usize,
    /// For an extension, the cell whose definition was current when it ran.
    extends: Option<usize>,
}

impl Written {
    fn is_extension(self) -> bool {
        STATEMENTS[self.statement].2.contains("...")
    }
}

/// What the cells hold, oldest run first.
#[derive(Default)]
struct Model(Vec<Written>);

impl Model {
    fn in_force(&self, name: &str) -> Vec<Written> {
        let named: Vec<_> =
            self.0.iter().copied().filter(|w| STATEMENTS[w.statement].0 == name).collect();
        let Some(newest) = named.iter().rposition(|w| !w.is_extension()) else { return named };
        let stands = |cell| named.iter().any(|w| !w.is_extension() && Some(w.cell) == cell);
        let extensions = named.iter().enumerate().filter(|(place, w)| {
            let is_orphan = !stands(w.extends);
            w.is_extension()
                && (w.extends == Some(named[newest].cell) || is_orphan && *place > newest)
        });
        [named[newest]].into_iter().chain(extensions.map(|(_, w)| *w)).collect()
    }

    fn run(&mut self, cell: usize, statements: &[usize]) {
        self.0.retain(|written| written.cell != cell);
        for &statement in statements {
            let base = self.in_force(STATEMENTS[statement].0).first().copied();
            let extends = base.filter(|base| !base.is_extension()).map(|base| base.cell);
            self.0.push(Written { cell, statement, extends });
        }
    }

    /// The statements that these names need, as one cell.
    fn source(&self, names: &[&'static str]) -> String {
        let (mut pending, mut needed) = (names.to_vec(), BTreeMap::new());
        while let Some(name) = pending.pop() {
            needed.entry(name).or_insert_with(|| {
                let written = self.in_force(name);
                pending.extend(written.iter().flat_map(|w| STATEMENTS[w.statement].1));
                text(&written.iter().map(|w| w.statement).collect::<Vec<_>>())
            });
        }
        needed.into_values().collect::<Vec<_>>().join("\n")
    }
}

fn text(statements: &[usize]) -> String {
    statements.iter().map(|statement| STATEMENTS[*statement].2).collect::<Vec<_>>().join("\n")
}

fn event() -> impl Strategy<Value = Event> {
    let statements = prop::collection::vec(0..STATEMENTS.len(), 0..3).prop_map(|mut statements| {
        statements.dedup_by_key(|statement| STATEMENTS[*statement].0);
        statements
    });
    prop_oneof![
        6 => (0..12usize, statements).prop_map(|(cell, statements)| Event::Run(cell, statements)),
        1 => (0..12usize).prop_map(Event::Delete),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_session_answers_as_one_rebuilt_from_scratch(events in prop::collection::vec(event(), 0..60)) {
        let (mut notebook, mut model) = (Notebook::new(), Model::default());
        // One sound start, so that most later cells have something to refer to.
        let start = [0, 5, 9, 13, 17, 19].into_iter().enumerate().map(|(cell, s)| Event::Run(cell, vec![s]));
        for event in start.chain(events) {
            match event {
                Event::Run(cell, statements) => {
                    if notebook.run_as(&cell.to_string(), &text(&statements)).status == Status::Ok {
                        model.run(cell, &statements);
                    }
                }
                Event::Delete(cell) => {
                    notebook.delete(&cell.to_string());
                    model.run(cell, &[]);
                }
            }
        }
        for (names, probe) in PROBES {
            let (mut fresh, source) = (Notebook::new(), model.source(names));
            fresh.run(&source);
            prop_assert_eq!(notebook.value(probe), fresh.value(probe), "{} after\n{}", probe, source);
        }
    }
}
