use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use derivant_base::watch::Signals;
use derivant_base::{Limits, Meter};
use derivant_session::{Cell, Files, Imported, ImportedCell, Output, Session, Status};
use serde_json::Value;

#[global_allocator]
static ALLOCATOR: Meter<std::alloc::System> = Meter(std::alloc::System);

/// Files to import, each a list of cells.
#[derive(Default)]
pub struct Memory(pub HashMap<&'static str, Vec<&'static str>>);

impl Files for Memory {
    fn import(&mut self, path: &str, _: Option<&str>) -> Result<Imported, String> {
        let cells = self.0.get(path).ok_or(format!("there is no file {path}"))?;
        let cells = cells.iter().map(|text| ImportedCell { text: (*text).into(), first_line: 1 });
        Ok(Imported {
            name: path.into(),
            cells: cells.collect(),
            is_foreign: path.ends_with(".txt"),
        })
    }
}

pub struct Notebook {
    pub session: Session,
    pub signals: Arc<Signals>,
}

pub struct Ran {
    pub status: Status,
    pub outputs: Vec<Output>,
}

impl Notebook {
    pub fn new() -> Notebook {
        Notebook::with_files(Memory::default())
    }

    pub fn with_files(files: Memory) -> Notebook {
        let signals = Arc::<Signals>::default();
        Notebook {
            session: Session::new(Box::new(files), Arc::clone(&signals), Limits::default()),
            signals,
        }
    }

    pub fn run_cell(&mut self, cell: &Cell) -> Ran {
        let mut outputs = Vec::new();
        let status = self.session.run(cell, &mut |output| outputs.push(output));
        Ran { status, outputs }
    }

    pub fn run(&mut self, text: &str) -> Ran {
        self.run_cell(&Cell::new(text))
    }

    pub fn run_as(&mut self, id: &str, text: &str) -> Ran {
        self.run_cell(&Cell { id: Some(id), ..Cell::new(text) })
    }

    /// Runs a cell that must succeed.
    #[track_caller]
    pub fn define(&mut self, id: &str, text: &str) -> Ran {
        let ran = self.run_as(id, text);
        assert_eq!(ran.status, Status::Ok, "{}", ran.text());
        ran
    }

    pub fn delete(&mut self, id: &str) -> Ran {
        let mut outputs = Vec::new();
        self.session.delete(&[id], &mut |output| outputs.push(output));
        Ran { status: Status::Ok, outputs }
    }

    /// The value of `evaluate subject`, or else its outcome, or else "error".
    pub fn value(&mut self, subject: &str) -> String {
        self.run(&format!("evaluate {subject};")).results().join(" ")
    }
}

impl Ran {
    pub fn records(&self) -> Vec<Value> {
        let record = |output: &Output| match output {
            Output::Answer(answer) => Some(answer.record()),
            Output::Report(report) => Some(report.record()),
            Output::Definitions(_) | Output::Note(_) => None,
        };
        self.outputs.iter().filter_map(record).collect()
    }

    /// For each answer or error: its value, or else its outcome, or else its kind.
    pub fn results(&self) -> Vec<String> {
        let result = |record: &Value| {
            ["value", "outcome", "kind"]
                .iter()
                .find_map(|field| record[field].as_str().map(str::to_owned))
        };
        self.records()
            .iter()
            .filter(|record| record["kind"] != "warning")
            .filter_map(result)
            .collect()
    }

    pub fn text(&self) -> String {
        let text = |output: &Output| match output {
            Output::Definitions(document) => derivant_render::plain(document),
            Output::Answer(answer) => derivant_render::plain(&answer.document),
            Output::Report(report) => report.plain.clone(),
            Output::Note(note) => format!("note: {note}"),
        };
        self.outputs.iter().map(text).collect::<Vec<_>>().join("\n\n")
    }
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files with this extension under a folder of the repository, with their texts.
/// `DERIVANT_ONLY` narrows them to the paths that contain it.
pub fn files(folder: &str, extension: &str) -> Vec<(PathBuf, String)> {
    let only = std::env::var("DERIVANT_ONLY").unwrap_or_default();
    let mut pending = vec![repository().join(folder)];
    let mut found = Vec::new();
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.expect("a readable folder").path()));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push((path.clone(), std::fs::read_to_string(path).expect("a readable file")));
        }
    }
    assert!(!found.is_empty(), "no .{extension} files under {folder}");
    let root = repository();
    found.retain(|(path, _)| {
        path.strip_prefix(&root).is_ok_and(|path| path.to_string_lossy().contains(&only))
    });
    found.sort();
    found
}
