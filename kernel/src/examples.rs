//! The `examples` command, which writes out the notebooks that are built into the binary.

use std::io::ErrorKind;
use std::path::PathBuf;

use crate::exit::{Exit, Outcome, announce, tell};
use crate::files::{describe, write_whole};

/// Every file under `notebooks/`, by its path from there. `build.rs` makes the list.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

#[derive(clap::Args)]
pub struct Options {
    /// The folder, which is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Replace files that you have changed
    #[arg(long)]
    force: bool,
}

pub fn write(options: &Options) -> Outcome {
    let mut written = 0;
    for &(name, shipped) in FILES {
        let path = options.folder.join(name);
        match std::fs::read(&path) {
            Ok(present) if present == shipped => continue,
            Ok(_) if !options.force => {
                let name = path.display();
                tell(format_args!("kept {name}, which differs from ours; --force replaces it"));
                continue;
            }
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(format!("cannot write {}: {}", path.display(), describe(&error)));
            }
            _ => write_whole(&path, shipped)?,
        }
        written += 1;
    }
    let files = derivant_base::count(written, "file");
    announce(format_args!("Wrote {files} to {}", options.folder.display()));
    Ok(Exit::Success)
}
