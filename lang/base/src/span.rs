use std::ops::Range;
use std::rc::Rc;

/// Names one text that was parsed: a run of a cell, an imported file, or the prelude.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

/// A range of bytes in a source. The default span points nowhere and marks generated code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(source: SourceId, range: Range<usize>) -> Span {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { source, start: narrow(range.start), end: narrow(range.end) }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end), ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, other: Span) -> bool {
        self.source == other.source && self.start <= other.start && other.end <= self.end
    }
}

/// Text that is kept to be listed as it was written.
#[derive(Clone, Debug, Default)]
pub struct Excerpt {
    pub span: Span,
    pub text: Rc<str>,
}

impl Excerpt {
    /// The text of a span inside this one.
    pub fn part(&self, span: Span) -> &str {
        let within = |offset: u32| offset.saturating_sub(self.span.start) as usize;
        self.text.get(within(span.start)..within(span.end)).unwrap_or_default()
    }
}
