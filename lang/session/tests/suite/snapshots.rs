//! Each `.sem` file under `tests/snapshots` has its source and its plain output stored beside it.

use std::panic::catch_unwind;

use derivant_session::Output;

use crate::harness::{Notebook, files};

#[test]
fn every_output_is_as_stored() {
    let mut changed = Vec::new();
    for (path, text) in files("tests/snapshots", "sem") {
        let mut ran = Notebook::new().run(&text);
        // Definitions repeat the source, so a file that is about them says `show`.
        ran.outputs.retain(|output| !matches!(output, Output::Definitions(_)));
        let stored = format!("{}\n\n----- output -----\n\n{}", text.trim_end(), ran.text());
        let name = path.file_stem().expect("a file name").to_string_lossy();
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path(path.parent().expect("a folder"));
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        let compare = || settings.bind(|| insta::assert_snapshot!(&*name, stored));
        if catch_unwind(std::panic::AssertUnwindSafe(compare)).is_err() {
            changed.push(path);
        }
    }
    assert!(changed.is_empty(), "{changed:#?}");
}
