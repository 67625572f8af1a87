//! The line that a long run shows, updated in place and then taken away.

use std::time::Duration;

use jupyter_protocol::{
    ClearOutput, DisplayData, JupyterMessageContent, Media, MediaType, Transient, UpdateDisplayData,
};
use uuid::Uuid;

/// How long a cell is quiet before its progress shows.
pub const DELAY: Duration = Duration::from_secs(1);
pub const PERIOD: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Progress {
    /// The display id of the line, while it is on screen.
    showing: Option<String>,
}

impl Progress {
    pub fn update(&mut self, elapsed: Duration, work: Option<String>) -> JupyterMessageContent {
        let work = work.map(|work| format!(", {work}")).unwrap_or_default();
        let data = plain(format!("Running: {} s{work}. Interrupt to stop.", elapsed.as_secs()));
        if let Some(id) = &self.showing {
            return UpdateDisplayData::new(data, id).into();
        }
        self.showing = Some(Uuid::new_v4().to_string());
        let transient = Some(Transient { display_id: self.showing.clone() });
        DisplayData { transient, ..DisplayData::new(data) }.into()
    }

    /// The protocol cannot remove one output of several, so among others the line is blanked.
    pub fn remove(&mut self, is_only_output: bool) -> Option<JupyterMessageContent> {
        let id = self.showing.take()?;
        Some(if is_only_output {
            ClearOutput { wait: false }.into()
        } else {
            UpdateDisplayData::new(plain(String::new()), &id).into()
        })
    }
}

fn plain(text: String) -> Media {
    Media::new(vec![MediaType::Plain(text)])
}
