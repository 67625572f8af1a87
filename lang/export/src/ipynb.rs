//! Stores each cell's outputs as Jupyter would after running it.

use derivant_notebook::{Bundle, Cell, Kind, Shown};
use derivant_session::Output;
use serde_json::{Value, json};

use crate::{Presenter, Ran};

pub fn with_outputs(cells: Vec<Ran>, hides_source: bool) -> Vec<Cell> {
    let mut count = 0;
    let store = |Ran { mut cell, outputs, .. }| {
        // When it last ran in Jupyter, which is no longer true.
        cell.metadata.remove("execution");
        if hides_source && cell.kind == Kind::Code {
            cell.metadata.insert("jupyter".into(), json!({ "source_hidden": true }));
        }
        if cell.is_runnable() && !cell.source.trim().is_empty() {
            count += 1;
            cell.execution_count = Some(count);
            cell.outputs = stored(outputs, count);
        }
        cell
    };
    cells.into_iter().map(store).collect()
}

fn stored(outputs: Vec<Output>, count: usize) -> Vec<Value> {
    let mut presenter = Presenter::default();
    let shown: Vec<_> = outputs.into_iter().filter_map(|output| presenter.show(output)).collect();
    let ends_in_result = matches!(shown.last(), Some(Shown::Result(_)));
    let mut stored: Vec<_> = (shown.into_iter())
        .map(|(Shown::Display(bundle) | Shown::Result(bundle))| {
            json!({ "output_type": "display_data", "data": in_lines(bundle), "metadata": {} })
        })
        .collect();
    match (presenter.finish(false), stored.last_mut()) {
        (Some(failure), _) => stored.push(json!({
            "output_type": "error",
            "ename": failure.name,
            "evalue": failure.message,
            "traceback": failure.traceback,
        })),
        (None, Some(last)) if ends_in_result => {
            last["output_type"] = "execute_result".into();
            last["execution_count"] = count.into();
        }
        (None, _) => {}
    }
    stored
}

/// Jupyter saves text as a list of lines.
fn in_lines(mut bundle: Bundle) -> Bundle {
    for value in bundle.values_mut() {
        if let Some(text) = value.as_str() {
            *value = text.split_inclusive('\n').collect();
        }
    }
    bundle
}
