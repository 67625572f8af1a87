//! Finds the files that `import` names.

use std::path::{Path, PathBuf};

use derivant_notebook::{Format, RAISES_EXCEPTION, is_foreign};
use derivant_session::{Files, Imported, ImportedCell};

use crate::files::{describe, read_notebook};

/// Imports from the file system. A cell with no file of its own imports from the working
/// directory, which Jupyter sets to the notebook's folder.
#[derive(Clone, clap::Args)]
pub struct Disk {
    /// Let `import` read only the files under DIR
    #[arg(long, value_name = "DIR", value_parser = existing_folder)]
    import_root: Option<PathBuf>,
}

fn existing_folder(path: &str) -> Result<PathBuf, String> {
    let full = Path::new(path).canonicalize().map_err(|error| describe(&error))?;
    if full.is_dir() { Ok(full) } else { Err("it is not a folder".into()) }
}

impl Disk {
    /// One name for all the ways to reach a file, so that the session can see a cycle. It is
    /// relative when the file is below the working directory, to keep messages short.
    pub fn name(path: &Path) -> String {
        let Ok(full) = path.canonicalize() else { return path.display().to_string() };
        let here = Path::new(".").canonicalize().ok();
        let below = here.and_then(|here| full.strip_prefix(here).ok());
        below.unwrap_or(&full).display().to_string()
    }

    /// Whether the path, with its links followed, ends under the root and takes no detour. The
    /// answer says nothing of which files there are outside.
    fn allows(&self, path: &Path) -> bool {
        let Some(root) = &self.import_root else { return true };
        let path = Path::new(".").join(path);
        let mut places = path.ancestors().filter_map(|part| part.canonicalize().ok());
        let here = Path::new(".").canonicalize().unwrap_or_default();
        let is_on_the_way = |place: PathBuf| {
            place.starts_with(root) || root.starts_with(&place) || here.starts_with(&place)
        };
        places.next().is_some_and(|end| end.starts_with(root)) && places.all(is_on_the_way)
    }
}

impl Files for Disk {
    fn import(&mut self, written: &str, from: Option<&str>) -> Result<Imported, String> {
        let folder = from.and_then(|file| Path::new(file).parent()).unwrap_or(Path::new(""));
        let path = folder.join(written);
        if !self.allows(&path) {
            return Err(format!(
                "cannot read {written}: it is outside the folder that imports are limited to"
            ));
        }
        // A pipe or a terminal could keep the session waiting, deaf to interrupts.
        if !path.is_file() {
            return Err(missing(&path));
        }
        let notebook = read_notebook(&path)?;
        let cells = (notebook.cells.iter())
            .filter(|cell| cell.is_runnable() && !cell.has_tag(RAISES_EXCEPTION))
            .map(|cell| ImportedCell {
                text: cell.source_in_place().into_owned(),
                first_line: cell.first_line,
            })
            .collect();
        let name = Disk::name(&path);
        // A link may be named as one of our files and lead to another kind.
        let is_ours = [&path, Path::new(&name)].iter().all(|path| Format::named_by(path).is_some());
        Ok(Imported { name, cells, is_foreign: !is_ours || is_foreign(&notebook.metadata) })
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
