//! The texts that spans point into.

use std::collections::HashMap;
use std::rc::{Rc, Weak};

use derivant_base::{SourceId, Span};

#[derive(Debug)]
pub(crate) struct Source {
    pub id: SourceId,
    pub text: String,
    pub file: Option<String>,
    /// The line of the file on which the text starts.
    pub first_line: usize,
}

impl Source {
    /// The line and the column, in characters, both from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(span.start as usize)];
        let line = before.rsplit('\n').next().unwrap_or_default().trim_start_matches('\u{feff}');
        (self.first_line + before.matches('\n').count(), line.chars().count() + 1)
    }
}

/// Finds a source for as long as some definition holds on to it.
#[derive(Default)]
pub(crate) struct Sources {
    known: HashMap<SourceId, Weak<Source>>,
    issued: u32,
    sweep_at: usize,
}

impl Sources {
    pub fn add(&mut self, text: &str, file: Option<&str>, first_line: usize) -> Rc<Source> {
        if self.known.len() >= self.sweep_at {
            self.known.retain(|_, source| source.strong_count() > 0);
            self.sweep_at = 2 * self.known.len() + 16;
        }
        self.issued = self.issued.wrapping_add(1);
        let id = SourceId(self.issued);
        let file = file.map(str::to_owned);
        let source = Rc::new(Source { id, text: text.to_owned(), file, first_line });
        self.known.insert(id, Rc::downgrade(&source));
        source
    }

    pub fn get(&self, id: SourceId) -> Option<Rc<Source>> {
        if let Some(source) = self.known.get(&id) {
            return source.upgrade();
        }
        let (_, name, text) =
            derivant_check::PRELUDE.iter().find(|(prelude, ..)| *prelude == id)?;
        let file = Some((*name).to_owned());
        Some(Rc::new(Source { id, text: (*text).to_owned(), file, first_line: 1 }))
    }
}
