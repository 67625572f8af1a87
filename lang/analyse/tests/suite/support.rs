use std::cell::Cell;

use derivant_base::{Diagnostic, Limits, SourceId};
use derivant_check::{Declaration, Metavars, Scope, check_definitions};
use derivant_core::{Home, Id, Key, Program};
use derivant_eval::Machine;
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

thread_local! {
 static PRELUDE: Scope = Scope::with_prelude();
}

/// Definitions that have passed the checker.
pub struct Loaded {
    pub program: Program,
    pub keys: Vec<Key>,
}

pub fn load(source: &str) -> Loaded {
    let parsed = derivant_syntax::parse(source, SourceId(1));
    assert_eq!(parsed.diagnostics, [], "{source}");
    let group = Declaration::of_each(&parsed.statements, &mut Metavars::default(), Home::User);
    let mut scope = PRELUDE.with(Scope::clone);
    for checked in check_definitions(&mut scope, &group) {
        assert!(
            !checked.diagnostics.iter().any(Diagnostic::is_error),
            "{source}\n{:#?}",
            checked.diagnostics
        );
    }
    Loaded {
        program: scope.program,
        keys: group.iter().map(|declaration| declaration.key).collect(),
    }
}

impl Loaded {
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let found =
            derivant_analyse::analyse(&self.program, &self.keys).expect("nothing interrupts");
        found.into_iter().flat_map(|(_, diagnostics)| diagnostics).collect()
    }

    pub fn messages(&self) -> Vec<String> {
        self.diagnostics().into_iter().map(|diagnostic| diagnostic.message).collect()
    }

    pub fn is_deterministic(&self, system: &str) -> bool {
        derivant_analyse::is_deterministic(&self.program, Id::user(system))
    }

    pub fn machine(&self, fuel: u64) -> Machine {
        Machine::new(self.program.clone(), Limits { fuel, ..Limits::default() })
    }
}

/// The random choices that build one case. Shrinking them makes the case simpler.
#[derive(Clone)]
pub struct Choices(std::vec::IntoIter<u8>);

impl Choices {
    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) % bound
    }

    /// The next few choices, to be used on their own.
    pub fn take(&mut self, count: usize) -> Choices {
        Choices(self.0.by_ref().take(count).collect::<Vec<_>>().into_iter())
    }

    /// A copy with one of the early choices changed.
    pub fn altered(&self, by: &mut Choices) -> Choices {
        let mut choices = self.0.as_slice().to_vec();
        if let Some(choice) = choices.get_mut(by.below(10)) {
            *choice = choice.wrapping_add(1);
        }
        Choices(choices.into_iter())
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}

/// Runs a test on seeded cases, and gives the number of which it said `true`.
pub fn count_cases(cases: u32, test: impl Fn(&mut Choices) -> bool) -> u32 {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let count = Cell::new(0);
    let outcome = runner.run(&vec(any::<u8>(), 200), |choices| {
        count.set(count.get() + u32::from(test(&mut Choices(choices.into_iter()))));
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
    count.get()
}
