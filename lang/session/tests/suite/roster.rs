//! Which cells count as gone, from what front ends say.

use std::time::Duration;

use derivant_session::{Origin, Roster, Status};

use crate::harness::Notebook;

struct Kernel {
    notebook: Notebook,
    roster: Roster,
    waited: Duration,
}

fn ids(words: &str) -> Vec<String> {
    words.split_whitespace().map(String::from).collect()
}

impl Kernel {
    fn new() -> Kernel {
        Kernel { notebook: Notebook::new(), roster: Roster::default(), waited: Duration::ZERO }
    }

    /// Says whether the cell succeeds.
    fn run(&mut self, client: &str, cell: &str, deleted: &str, text: &str) -> bool {
        let origin =
            Origin { client, cell: Some(cell), deleted: &ids(deleted), waited: self.waited };
        self.roster.run(&mut self.notebook.session, &origin, text, &mut drop) == Status::Ok
    }

    /// Asks from a console, so as not to disturb a notebook's run.
    fn has(&mut self, name: &str) -> bool {
        let (origin, text) = (Origin::default(), format!("evaluate {name};"));
        self.roster.run(&mut self.notebook.session, &origin, &text, &mut drop) == Status::Ok
    }

    /// A run is under way that names the cell `x` as deleted, and has run it since.
    fn in_a_run() -> Kernel {
        let mut kernel = Kernel::new();
        kernel.run("tab", "y", "", "let y = 1;");
        kernel.run("tab", "a", "x", "evaluate 1;");
        kernel.run("tab", "x", "x", "let x = 1;");
        kernel
    }
}

#[test]
fn a_run_repeats_its_deletions_and_may_add_to_them() {
    let mut kernel = Kernel::in_a_run();
    assert!(kernel.has("x"));
    assert!(kernel.run("tab", "b", "x", "evaluate x + y;"));
    assert!(kernel.run("tab", "c", "x y", "evaluate x;"));
    assert!(!kernel.has("y"));
    assert!(!kernel.run("tab", "d", "x y x", "evaluate x;"));
}

#[test]
fn a_deletion_is_new_after_a_pause_or_a_request_without_it_or_for_the_same_cell() {
    let mut kernel = Kernel::in_a_run();
    kernel.waited = Duration::from_secs(2);
    assert!(!kernel.run("tab", "b", "x", "evaluate x;"));

    let mut kernel = Kernel::in_a_run();
    assert!(kernel.run("tab", "b", "", "evaluate x;"));
    assert!(!kernel.run("tab", "c", "x", "evaluate x;"));

    assert!(!Kernel::in_a_run().run("tab", "a", "x", "evaluate x;"));
    assert!(!Kernel::in_a_run().run("other tab", "b", "x", "evaluate x;"));
}

#[test]
fn a_restored_cell_that_does_not_check_changes_nothing() {
    let mut kernel = Kernel::new();
    kernel.run("tab", "x", "", "let x = 1;");
    assert!(!kernel.run("tab", "x", "x", "let x = ;"));
    assert!(kernel.has("x"));
}

#[test]
fn a_listed_cell_goes_only_if_it_is_still_missing_at_the_next_run() {
    let mut kernel = Kernel::new();
    kernel.roster.list("tab", "notebook", &ids("x q"));
    kernel.run("tab", "x", "", "let x = 1;");
    kernel.roster.list("tab", "notebook", &ids("q"));
    kernel.roster.list("tab", "notebook", &ids("q x"));
    assert!(kernel.run("tab", "q", "x", "evaluate x;"));
    kernel.roster.list("reloaded tab", "notebook", &ids("q"));
    kernel.roster.list("reloaded tab", "notebook", &ids("q new"));
    assert!(!kernel.has("x"));
}

#[test]
fn two_notebooks_with_the_same_ids_keep_their_own_cells() {
    let mut kernel = Kernel::new();
    for name in ["left", "right"] {
        kernel.roster.list(name, name, &ids("same"));
        kernel.run(name, "same", "", &format!("let {name}_value = 1;"));
    }
    assert!(kernel.has("left_value + right_value"));
    kernel.roster.list("left", "left", &[]);
    assert!(!kernel.has("left_value") && kernel.has("right_value"));
}
