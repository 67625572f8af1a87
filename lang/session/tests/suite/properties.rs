//! What `check` finds at random differs with the seed, but is always short.

use crate::harness::{Notebook, repository};

#[test]
fn a_counterexample_from_among_large_terms_is_shrunk() {
    let case =
        std::fs::read_to_string(repository().join("tests/cases/properties/lambda.sem")).unwrap();
    let definitions: Vec<&str> = case.lines().filter(|line| !line.starts_with("check")).collect();
    let mut notebook = Notebook::new();
    notebook.define("rules", &definitions.join("\n"));
    for seed in 1..=2 {
        let ran = notebook.run(&format!("set seed {seed}; check capturing agrees step;"));
        let found = ran.records()[0]["counterexample"]["input"]
            .as_str()
            .unwrap()
            .replace(['x', 'y', 'z'], "_");
        assert_eq!(found, "(λ_ : bool. λ_ : bool. _) λ_ : bool. _");
    }
}
