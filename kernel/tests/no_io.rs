//! The crates under `lang/` do no I/O, so that they can run where there is none.

use std::path::Path;

const FORBIDDEN: &str = "fs:: env:: net:: io:: process::Command process::exit Instant SystemTime \
    print!( println!( dbg!( .canonicalize() .exists() .is_file() .is_dir() .metadata() .read_dir()";

#[cfg(test)]
fn uses_in(path: &Path) -> Vec<String> {
    if let Ok(entries) = path.read_dir() {
        return entries.flat_map(|entry| uses_in(&entry.unwrap().path())).collect();
    }
    let source = std::fs::read_to_string(path).unwrap();
    // `ratio::` does not name `io`, but `eprintln!` prints.
    let is_used = |name: &&str| {
        let is_whole =
            |(at, _)| !source[..at].ends_with(char::is_alphabetic) || !name.ends_with("::");
        source.match_indices(name).any(is_whole)
    };
    FORBIDDEN.split(' ').filter(is_used).map(|name| format!("{}: {name}", path.display())).collect()
}

#[test]
fn no_crate_under_lang_does_io() {
    let kernel = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert!(!uses_in(&kernel.join("src")).is_empty());
    for folder in kernel.join("../lang").read_dir().unwrap() {
        assert_eq!(uses_in(&folder.unwrap().path().join("src")), [""; 0]);
    }
}
