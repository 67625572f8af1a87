//! Program text with accents composed and invisible characters dropped, and the way back.

use std::borrow::Cow;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub(super) struct Source<'a> {
    pub raw: &'a str,
    pub text: Cow<'a, str>,
    /// The places where the distance between the two changes: an offset in `text`, one in `raw`.
    shifts: Vec<(usize, usize)>,
}

pub(super) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}' | '\u{feff}')
}

impl<'a> Source<'a> {
    pub fn new(raw: &'a str) -> Source<'a> {
        if raw.is_ascii() {
            return Source { raw, text: raw.into(), shifts: Vec::new() };
        }
        let mut text = String::with_capacity(raw.len());
        let mut shifts = Vec::new();
        let mut starts =
            raw.char_indices().filter(|&(at, c)| at == 0 || !is_combining_mark(c)).peekable();
        while let Some((start, _)) = starts.next() {
            let end = starts.peek().map_or(raw.len(), |(next, _)| *next);
            let before = text.len();
            text.extend(raw[start..end].chars().filter(|c| !is_invisible(*c)).nfc());
            if text.len() - before != end - start {
                shifts.push((text.len(), end));
            }
        }
        Source { raw, text: text.into(), shifts }
    }

    pub fn raw_range(&self, range: &Range<usize>) -> Range<usize> {
        let to_raw = |offset: usize| {
            let passed = self.shifts.partition_point(|(clean, _)| *clean <= offset);
            let (clean, raw) = passed.checked_sub(1).map_or((0, 0), |last| self.shifts[last]);
            self.raw.floor_char_boundary(raw + offset - clean)
        };
        let start = to_raw(range.start);
        start..to_raw(range.end).max(start)
    }

    pub fn clean_range(&self, range: &Range<usize>) -> Range<usize> {
        let to_clean = |offset: usize| {
            let passed = self.shifts.partition_point(|(_, raw)| *raw <= offset);
            let (clean, raw) = passed.checked_sub(1).map_or((0, 0), |last| self.shifts[last]);
            self.text.floor_char_boundary(clean + offset - raw)
        };
        to_clean(range.start)..to_clean(range.end)
    }
}
