//! `bisimilar` agrees with the definition, computed naively, on generated transition systems.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::harness::Notebook;

const STATES: usize = 6;
type Edge = (usize, u8, usize);

/// The greatest relation in which each side can follow every step of the other.
fn bisimilarity(edges: &[Edge]) -> [[bool; STATES]; STATES] {
    let mut related = [[true; STATES]; STATES];
    for _ in 0..STATES {
        let follows = |p, q| {
            let steps = |state| edges.iter().filter(move |edge| edge.0 == state);
            steps(p).all(|a| steps(q).any(|b| a.1 == b.1 && related[a.2][b.2]))
        };
        related = std::array::from_fn(|p| std::array::from_fn(|q| follows(p, q) && follows(q, p)));
    }
    related
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn bisimilar_agrees_with_the_definition(edges in prop::collection::vec((0..STATES, 0..2u8, 0..STATES), 1..12)) {
        let rules: String = edges.iter().map(|(p, a, q)| format!("[[ R ]]: {p} --{a}--> {q};\n")).collect();
        let mut notebook = Notebook::new();
        notebook.define("rules", &format!("system L : Int --Int--> Int =\n{rules} end"));
        for (p, row) in bisimilarity(&edges).into_iter().enumerate() {
            for (q, is_related) in row.into_iter().enumerate().take(p) {
                let record = notebook.run(&format!("bisimilar {p}, {q} in L;")).records().remove(0);
                prop_assert_eq!(&record["outcome"], if is_related { "holds" } else { "fails" });
                prop_assert_eq!(record["formula"].is_string(), !is_related);
            }
        }
    }
}
