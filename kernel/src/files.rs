//! Reads and writes files.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use derivant_notebook::{Format, Notebook, decode};

use crate::exit::tell;

/// The size of one file. A notebook holds its outputs, so this is far above the size of a cell.
const FILE_BYTES: u64 = 256 << 20;

/// Reads a file in any usual encoding. `-` is standard input.
pub fn read_notebook(path: &Path) -> Result<Notebook, String> {
    let name = path.display();
    let unreadable = |cause| format!("cannot read {name}: {cause}");
    let bytes = read_bytes(path).map_err(|error| unreadable(describe(&error)))?;
    let text = decode::text(&bytes).map_err(|error| unreadable(error.to_string()))?;
    if let Some(doubt) = decode::doubt(&bytes) {
        tell(format_args!("note: {name} {doubt}"));
    }
    let notebook = Notebook::parse(Format::of(path), text);
    let notebook = notebook.map_err(|error| unreadable(error.to_string()))?;
    if let Some(doubt) = notebook.doubts.first() {
        tell(format_args!("note: in {name}, {doubt}"));
    }
    Ok(notebook)
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    if input.take(FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > FILE_BYTES {
        return Err(io::Error::other(format!("it passes the limit of {} MB", FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Writes all of `bytes` or leaves the file as it was.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), String> {
    replace(path, bytes)
        .map_err(|error| format!("cannot write {}: {}", path.display(), describe(&error)))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Write through a symbolic link, not over it.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    std::fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    draft.write_all(bytes)?;
    if let Ok(old) = path.metadata() {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.persist(&path)?;
    Ok(())
}

pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        io::ErrorKind::NotADirectory => "a part of its path is a file, not a folder".into(),
        io::ErrorKind::PermissionDenied => "permission was denied".into(),
        _ => error.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::write_whole;

    #[test]
    fn writing_leaves_no_draft_behind() {
        let folder = tempfile::tempdir().unwrap();
        let (file, taken) = (folder.path().join("a.md"), folder.path().join("taken"));
        std::fs::create_dir(&taken).unwrap();
        write_whole(&file, b"old").unwrap();
        write_whole(&file, b"new").unwrap();
        assert!(write_whole(&taken, b"new").unwrap_err().starts_with("cannot write"));
        assert_eq!(std::fs::read(&file).unwrap(), b"new");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
