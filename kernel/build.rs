//! Lists the files under `notebooks/`, so that `derivant examples` carries them.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../notebooks");
    println!("cargo::rerun-if-changed=../notebooks");
    let mut list = String::from("&[\n");
    for path in files(&root)? {
        let name = path.strip_prefix(&root)?;
        list += &format!("    ({name:?}, include_bytes!({path:?})),\n");
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), list + "]\n")?)
}

/// In order, and without what tools leave behind, such as `.ipynb_checkpoints`.
fn files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let name = entry.file_name();
        if name.to_string_lossy().starts_with('.') || name == "__pycache__" {
            continue;
        }
        let path = entry.path();
        found.extend(if path.is_dir() { files(&path)? } else { vec![path] });
    }
    found.sort();
    Ok(found)
}
