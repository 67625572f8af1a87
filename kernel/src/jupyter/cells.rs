//! What front ends say about their cells.

use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use super::message::Request;

/// Where a request to run comes from.
#[derive(Default)]
pub struct Origin {
    pub client: String,
    pub cell_id: Option<String>,
    pub deleted_cells: Vec<String>,
    /// How long the kernel had been waiting since it last answered such a request.
    pub waited: Duration,
}

impl Origin {
    /// JupyterLab and VS Code send `cellId`, Colab `colab.cell_id`, and nbclient no id at all.
    pub(super) fn of(request: &Request, waited: Duration) -> Origin {
        let metadata = &request.metadata;
        let id = metadata["cellId"].as_str().or(metadata["colab"]["cell_id"].as_str());
        let deleted = metadata["deletedCells"].as_array().into_iter().flatten();
        Origin {
            client: request.session.clone(),
            cell_id: id.filter(|id| !id.is_empty()).map(String::from),
            deleted_cells: deleted.filter_map(Value::as_str).map(String::from).collect(),
            waited,
        }
    }
}

/// The data with which our JupyterLab extension opens a comm.
#[derive(Deserialize)]
pub struct Listing {
    pub notebook: String,
    /// All its cells that hold code.
    pub cells: Vec<String>,
    /// Those that were just run while blank, for which no request is sent.
    #[serde(default)]
    pub emptied: Vec<String>,
}

impl Listing {
    pub(super) const COMM_TARGET: &str = "derivant.cells";
}
