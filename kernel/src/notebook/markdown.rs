//! Literate Markdown. Fenced `derivant` blocks are code cells and the text between is prose.
//!
//! A prose or raw cell that would not read back unchanged stands between two comments:
//! `<!-- markdown {"tags": […]} -->` and `<!-- /markdown -->`.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use serde_json::{Map, Value, json};

use super::{Cell, Kind, ipynb, tags};

pub fn parse(text: &str) -> Vec<Cell> {
    let mut reader = Reader { text, done: 0, line: 1, cells: Vec::new() };
    while reader.scan() == Scan::Lost {}
    reader.prose_until(text.len());
    reader.cells
}

struct Reader<'a> {
    text: &'a str,
    /// Everything before this offset, which is on `line`, is in `cells`.
    done: usize,
    line: usize,
    cells: Vec<Cell>,
}

#[derive(PartialEq)]
enum Scan {
    Finished,
    /// A block that opened inside a marked cell ran past its end, so parsing must start afresh.
    Lost,
}

impl Reader<'_> {
    fn scan(&mut self) -> Scan {
        let base = self.done;
        let mut events = Parser::new(&self.text[base..]).into_offset_iter();
        while let Some((event, range)) = events.next() {
            let Event::Start(tag) = event else { continue };
            let range = base + range.start..base + range.end;
            match tag {
                _ if range.start < self.done && range.end > self.done => return Scan::Lost,
                _ if range.start < self.done => {}
                Tag::CodeBlock(CodeBlockKind::Fenced(_)) => {
                    let code = events.by_ref().map_while(|(event, _)| match event {
                        Event::Text(text) => Some(text.into_string()),
                        _ => None,
                    });
                    self.fenced(range, &code.collect::<String>());
                }
                Tag::HtmlBlock => self.marked(range.start),
                _ => {}
            }
        }
        Scan::Finished
    }

    fn fenced(&mut self, block: Range<usize>, code: &str) {
        let opening = self.text[block.clone()].lines().next().unwrap_or_default();
        let info = opening.trim_start_matches(['`', '~', ' ']);
        let Some(tags) = tags::parse(info) else { return };
        let line_start = self.text[..block.start].rfind('\n').map_or(0, |newline| newline + 1);
        self.prose_until(line_start.max(self.done));
        let (tags, code, first_line) = match tags::split_option(info, code) {
            Some((tags, code)) => (tags, code, self.line + 2),
            None => (tags, code, self.line + 1),
        };
        let cell = Cell::new(Kind::Code, code.strip_suffix('\n').unwrap_or(code));
        self.cells.push(Cell { tags, first_line, indent: block.start - line_start, ..cell });
        self.skip_to(block.end);
    }

    fn marked(&mut self, start: usize) {
        if let Some((cell, length)) = read_marked(&self.text[start..]) {
            self.prose_until(start);
            self.cells.push(cell);
            self.skip_to(start + length);
        }
    }

    fn prose_until(&mut self, end: usize) {
        let lines = self.text[self.done..end].trim_end().split_inclusive('\n');
        let prose: String = lines.skip_while(|line| line.trim().is_empty()).collect();
        if !prose.is_empty() {
            self.cells.push(Cell::new(Kind::Markdown, prose));
        }
        self.skip_to(end);
    }

    fn skip_to(&mut self, offset: usize) {
        self.line += self.text[self.done..offset].matches('\n').count();
        self.done = offset;
    }
}

fn closing(kind: Kind) -> String {
    format!("<!-- /{} -->", kind.name())
}

/// Whether the line is the closing comment, after any number of escaping backslashes.
fn resembles(line: &str, closing: &str) -> bool {
    line.trim_start_matches('\\') == closing
}

/// The marked cell at the start of `text`, and its length.
fn read_marked(text: &str) -> Option<(Cell, usize)> {
    let (opening, rest) = text.split_once('\n')?;
    let words = opening.strip_prefix("<!-- ")?.strip_suffix(" -->")?;
    let (name, fields) = words.split_once(' ').unwrap_or((words, "{}"));
    let kind = Kind::named(name).filter(|&kind| kind != Kind::Code)?;
    let mut fields: Map<String, Value> = serde_json::from_str(fields).ok()?;
    let tags = ipynb::strings(&fields.remove("tags").unwrap_or_default())?;
    let attachments = ipynb::object(fields.remove("attachments"));

    let closing = closing(kind);
    let (mut lines, mut length) = (Vec::new(), opening.len() + 1);
    for line in rest.split('\n') {
        length = text.len().min(length + line.len() + 1);
        if line == closing {
            return Some((Cell { tags, attachments, ..Cell::new(kind, lines.join("\n")) }, length));
        }
        lines.push(if resembles(line, &closing) { &line[1..] } else { line });
    }
    None
}

pub fn write(cells: &[Cell]) -> String {
    let mut blocks = Vec::new();
    let mut follows_bare = false;
    for cell in cells {
        follows_bare = !follows_bare && can_stand_bare(cell);
        blocks.push(match cell.kind {
            Kind::Code => write_fenced(cell),
            _ if follows_bare => format!("{}\n", cell.source),
            _ => write_marked(cell),
        });
    }
    blocks.join("\n")
}

/// Whether the prose reads back unchanged, and leaves the cell after it alone.
fn can_stand_bare(cell: &Cell) -> bool {
    if cell.kind != Kind::Markdown || !cell.tags.is_empty() || !cell.attachments.is_empty() {
        return false;
    }
    let followers = [Kind::Markdown, Kind::Raw].map(|kind| write_marked(&Cell::new(kind, "")));
    let read = parse(&format!("{}\n\n{}", cell.source, followers.join("\n")));
    matches!(&read[..], [prose, _, _] if prose.kind == cell.kind && prose.source == cell.source)
}

fn write_fenced(cell: &Cell) -> String {
    let longest_run = cell.source.split(|c| c != '`').map(str::len).max().unwrap_or_default();
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{}\n{}\n{fence}\n", tags::write(&cell.tags), cell.source)
}

fn write_marked(cell: &Cell) -> String {
    let mut fields = Map::new();
    if !cell.tags.is_empty() {
        fields.insert("tags".into(), json!(cell.tags));
    }
    if !cell.attachments.is_empty() {
        fields.insert("attachments".into(), json!(cell.attachments));
    }
    let mut text = format!("<!-- {} ", cell.kind.name());
    if !fields.is_empty() {
        // A `-->` would end the comment.
        text += &format!("{} ", json!(fields)).replace('>', "\\u003e");
    }
    text += "-->\n";
    let closing = closing(cell.kind);
    for line in cell.source.split('\n') {
        text.extend([if resembles(line, &closing) { "\\" } else { "" }, line, "\n"]);
    }
    text + &closing + "\n"
}
