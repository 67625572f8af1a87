//! Jupyter's JSON format. Reading is lenient, and writing gives valid nbformat 4.5.

use std::collections::HashSet;

use serde::Serialize;
use serde_json::ser::PrettyFormatter;
use serde_json::{Map, Serializer, Value, json};

use crate::{Cell, Format, Kind, Notebook, ReadError, identity};

pub fn parse(text: &str) -> Result<Notebook, ReadError> {
    let mut file: Map<String, Value> = serde_json::from_str(text).map_err(|error| match text {
        _ if text.contains("\n<<<<<<< ") => ReadError::UnfinishedMerge,
        _ if text.trim_start().starts_with('<') => ReadError::WebPage,
        _ => ReadError::NotJson(error),
    })?;
    let Some(Value::Array(cells)) = file.remove("cells") else {
        let is_old = file.contains_key("worksheets");
        return Err(if is_old { ReadError::OldNbformat } else { ReadError::NoCells });
    };
    let cells = cells.into_iter().zip(1..).map(parse_cell).collect::<Result<_, _>>()?;
    let metadata = object(file.remove("metadata"));
    Ok(Notebook { format: Format::Ipynb, cells, metadata, doubts: Vec::new() })
}

fn parse_cell((cell, number): (Value, usize)) -> Result<Cell, ReadError> {
    let kind = cell["cell_type"].as_str().and_then(Kind::named);
    let kind = kind.ok_or(ReadError::UnknownKind { cell: number })?;
    let source =
        strings(&cell["source"]).ok_or(ReadError::SourceNotText { cell: number })?.concat();
    let tags = strings(&cell["metadata"]["tags"]).ok_or(ReadError::TagsNotText { cell: number })?;
    let id = cell["id"].as_str().map(String::from);
    let mut fields = object(Some(cell));
    let mut metadata = object(fields.remove("metadata"));
    metadata.remove("tags");
    let attachments = object(fields.remove("attachments"));
    Ok(Cell { id, tags, metadata, attachments, ..Cell::new(kind, source) })
}

/// A string, a list of strings, or nothing.
fn strings(value: &Value) -> Option<Vec<String>> {
    match value {
        Value::Null => Some(Vec::new()),
        Value::String(text) => Some(vec![text.clone()]),
        Value::Array(items) => items.iter().map(|item| item.as_str().map(String::from)).collect(),
        _ => None,
    }
}

pub fn object(value: Option<Value>) -> Map<String, Value> {
    match value {
        Some(Value::Object(fields)) => fields,
        _ => Map::new(),
    }
}

pub fn write(notebook: &Notebook) -> String {
    let cells: Vec<_> = notebook.cells.iter().zip(ids(&notebook.cells)).map(write_cell).collect();
    let mut metadata = notebook.metadata.clone();
    metadata.insert("kernelspec".into(), identity::kernelspec());
    metadata.insert("language_info".into(), identity::language_info());
    let mut file =
        json!({ "cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5 });
    // As Jupyter writes it, so that saving there changes little.
    file.sort_all_objects();
    let mut bytes = Vec::new();
    file.serialize(&mut Serializer::with_formatter(&mut bytes, PrettyFormatter::with_indent(b" ")))
        .expect("a JSON value can be written to memory");
    String::from_utf8_lossy(&bytes).into_owned() + "\n"
}

fn write_cell((cell, id): (&Cell, String)) -> Value {
    let source: Vec<_> = cell.source.split_inclusive('\n').collect();
    let mut written = json!({
        "cell_type": cell.kind.name(), "id": id, "metadata": cell.metadata, "source": source,
    });
    if !cell.tags.is_empty() {
        let mut seen = HashSet::new();
        let distinct = cell.tags.iter().filter(|tag| seen.insert(*tag));
        written["metadata"]["tags"] = distinct.cloned().collect();
    }
    if cell.kind == Kind::Code {
        written["execution_count"] = json!(cell.execution_count);
        written["outputs"] = json!(cell.outputs);
    } else if !cell.attachments.is_empty() {
        written["attachments"] = json!(cell.attachments);
    }
    written
}

/// Each cell's own id if it is valid and not taken, and otherwise a number that is free.
fn ids(cells: &[Cell]) -> Vec<String> {
    let is_valid = |id: &&str| {
        (1..=64).contains(&id.len())
            && id.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
    };
    let given: HashSet<_> = cells.iter().filter_map(|cell| cell.id.as_deref()).collect();
    let mut free = (1..).map(|n| format!("cell-{n}")).filter(|id| !given.contains(id.as_str()));
    let mut taken = HashSet::new();
    let id = |cell: &Cell| {
        let own = cell.id.as_deref().filter(is_valid).map(String::from);
        own.filter(|id| taken.insert(id.clone())).or_else(|| free.next())
    };
    cells.iter().filter_map(id).collect()
}
