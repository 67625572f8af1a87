//! The recent cells of this run, for `history_request`.

use std::collections::{HashSet, VecDeque};

use jupyter_protocol::HistoryEntry;
use serde::Deserialize;

// Bounded, so that memory stays flat in a long session.
const ENTRIES: usize = 1_000;
const BYTES: usize = 2 << 20;
/// History is not stored between runs, so there is only one session.
const SESSION: u8 = 1;

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Access {
    Range,
    Tail,
    Search,
}

/// A history request. Unlike `jupyter_protocol`'s, it lets clients leave fields out.
#[derive(Deserialize)]
pub struct HistoryQuery {
    hist_access_type: Access,
    #[serde(default)]
    output: bool,
    #[serde(default)]
    session: i64,
    #[serde(default)]
    start: usize,
    stop: Option<usize>,
    n: Option<usize>,
    pattern: Option<String>,
    #[serde(default)]
    unique: bool,
}

struct Entry {
    count: usize,
    code: String,
    result: String,
}

impl Entry {
    fn bytes(&self) -> usize {
        self.code.len() + self.result.len()
    }
}

#[derive(Default)]
pub struct History {
    entries: VecDeque<Entry>,
    bytes: usize,
}

impl History {
    pub fn record(&mut self, count: usize, code: String, result: String) {
        let entry = Entry { count, code, result };
        if entry.bytes() > BYTES {
            return;
        }
        self.bytes += entry.bytes();
        self.entries.push_back(entry);
        while self.entries.len() > ENTRIES || self.bytes > BYTES {
            self.bytes -= self.entries.pop_front().map_or(0, |oldest| oldest.bytes());
        }
    }

    pub fn find(&self, query: &HistoryQuery) -> Vec<HistoryEntry> {
        let mut seen = HashSet::new();
        let newest_first = (self.entries.iter().rev())
            .filter(|entry| query.selects(entry))
            .filter(|entry| !query.unique || seen.insert(&entry.code))
            .take(query.n.unwrap_or(usize::MAX));
        let mut found: Vec<_> = newest_first.map(|entry| query.describe(entry)).collect();
        found.reverse();
        found
    }
}

impl HistoryQuery {
    fn selects(&self, entry: &Entry) -> bool {
        match self.hist_access_type {
            Access::Tail => true,
            Access::Range => {
                [0, SESSION.into()].contains(&self.session)
                    && (self.start..self.stop.unwrap_or(usize::MAX)).contains(&entry.count)
            }
            Access::Search => wildmatch::WildMatch::new(self.pattern.as_deref().unwrap_or("*"))
                .matches(&entry.code),
        }
    }

    fn describe(&self, entry: &Entry) -> HistoryEntry {
        let code = entry.code.clone();
        if self.output {
            HistoryEntry::InputOutput(SESSION.into(), entry.count, (code, entry.result.clone()))
        } else {
            HistoryEntry::Input(SESSION.into(), entry.count, code)
        }
    }
}
