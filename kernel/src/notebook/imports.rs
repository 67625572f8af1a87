//! Finds the files that `import` names.

use std::path::{Path, PathBuf};

use derivant_session::{Files, Imported, ImportedCell};

use super::{Notebook, RAISES_EXCEPTION};

/// Imports from the file system. A cell with no file of its own imports from the working
/// directory, which Jupyter sets to the notebook's folder.
pub struct Disk;

impl Disk {
    /// One name for all the ways to reach a file, so that the session can see a cycle. It is
    /// relative when the file is below the working directory, to keep messages short.
    pub fn name(path: &Path) -> String {
        let Ok(full) = path.canonicalize() else { return path.display().to_string() };
        let here = Path::new(".").canonicalize().ok();
        let below = here.and_then(|here| full.strip_prefix(here).ok());
        below.unwrap_or(&full).display().to_string()
    }
}

impl Files for Disk {
    fn import(&mut self, path: &str, from: Option<&str>) -> Result<Imported, String> {
        let folder = from.and_then(|file| Path::new(file).parent()).unwrap_or(Path::new(""));
        let path = folder.join(path);
        // A pipe or a terminal could keep the session waiting, deaf to interrupts.
        if !path.is_file() {
            return Err(missing(&path));
        }
        let cells = (Notebook::read(&path)?.cells.iter())
            .filter(|cell| cell.is_runnable() && !cell.has_tag(RAISES_EXCEPTION))
            .map(|cell| ImportedCell {
                text: cell.source_in_place().into_owned(),
                first_line: cell.first_line,
            })
            .collect();
        Ok(Imported { name: Disk::name(&path), cells })
    }
}

fn missing(path: &Path) -> String {
    if path.exists() {
        return format!("cannot read {}: it is not an ordinary file", path.display());
    }
    let hint = near_miss(path).map(|name| format!("; did you mean `{name}`?")).unwrap_or_default();
    format!("cannot read {}: there is no such file{hint}", path.display())
}

fn near_miss(path: &Path) -> Option<String> {
    let neighbours = PathBuf::from(".").join(path.parent()?).read_dir().ok()?.flatten();
    let names: Vec<_> = neighbours.filter_map(|file| file.file_name().into_string().ok()).collect();
    derivant_base::closest(path.file_name()?.to_str()?, names.iter().map(String::as_str))
        .map(String::from)
}
