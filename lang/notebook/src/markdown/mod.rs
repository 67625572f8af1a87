//! Literate Markdown, also as jupytext and MyST write it. Fenced `derivant` blocks are code cells
//! and the text between is prose.

mod fields;
mod header;
mod html;
mod myst;
mod region;
mod write;

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};
use serde_json::json;

pub use write::write;

use crate::identity::NAME;
use crate::{Cell, Doubt, Format, Kind, Notebook, SOLUTION, is_foreign, language};
use fields::Fields;
use header::{Dialect, Header};
use region::Region;

pub fn parse(text: &str) -> Notebook {
    let read = header::read(text);
    let header_doubt = read.is_none().then_some(Doubt::HeaderNotYaml);
    let header = read.unwrap_or_default();
    // For jupytext, the other keys are a raw cell. For us, they start the first prose cell.
    let is_apart = header.is_by_jupytext() && !header.front_matter.is_empty();
    let apart = is_apart.then(|| Cell::new(Kind::Raw, header.front_matter.trim_end()));
    let kept = if is_apart { "" } else { &header.front_matter };
    let (taken, body) = text.split_at(header.length);
    let first_line = 1 + taken.matches('\n').count() - kept.matches('\n').count();
    let (cells, doubts) = Reader::new(&[kept, body].concat(), &header, first_line).read();
    Notebook {
        format: Format::Markdown,
        cells: apart.into_iter().chain(cells).collect(),
        metadata: header.metadata,
        doubts: header_doubt.into_iter().chain(doubts).collect(),
    }
}

struct Reader<'a> {
    text: &'a str,
    header: &'a Header,
    has_directives: bool,
    /// Everything before this offset, which is on `line`, is in `cells`.
    done: usize,
    line: usize,
    cells: Vec<Cell>,
    doubts: Vec<Doubt>,
    /// The code blocks since `done` that are not cells. Nothing in them is a mark.
    listings: Vec<Range<usize>>,
    /// The open regions, with their lines. Every cell in one has its tags and metadata.
    regions: Vec<(Region, usize)>,
    /// Likewise, what the last `+++` gave.
    since_break: Fields,
    /// The first plain block that a solution's `+++` may or may not reach, by its line.
    block_after_break: Option<usize>,
    /// Whether a plain block is a cell elsewhere, so that the file is not only MyST.
    has_plain_cells: bool,
    /// How many cells have been taken back from HTML that was left open.
    rescued: usize,
    /// The closing comments that the rest of the text is known to lack.
    missing: Vec<&'static str>,
}

#[derive(PartialEq)]
enum Scan {
    Finished,
    /// A block ran past the end of the cell that it opened in, so parsing must start afresh.
    Lost,
}

/// Every cell takes the fields of all the regions around it, so their number is bounded.
const DEEPEST_REGION: usize = 16;
/// Each costs a new pass over the rest of the text.
const MOST_RESCUES: usize = 64;

impl<'a> Reader<'a> {
    fn new(text: &'a str, header: &'a Header, line: usize) -> Reader<'a> {
        Reader {
            text,
            header,
            has_directives: header.dialect != Dialect::Jupytext && myst::has_code_cells(text),
            done: 0,
            line,
            cells: Vec::new(),
            doubts: Vec::new(),
            listings: Vec::new(),
            regions: Vec::new(),
            since_break: Fields::new(),
            block_after_break: None,
            has_plain_cells: false,
            rescued: 0,
            missing: Vec::new(),
        }
    }

    fn read(mut self) -> (Vec<Cell>, Vec<Doubt>) {
        while self.scan() == Scan::Lost {}
        self.prose_until(self.text.len());
        let open = self.regions.iter().filter(|(region, _)| !region.fields.is_empty());
        self.doubts.extend(open.map(|(region, line)| unclosed(region, *line)));
        let unsure =
            self.block_after_break.filter(|_| self.has_plain_cells || !self.has_directives);
        self.doubts.extend(unsure.map(|line| Doubt::BlockAfterBreak { line }));
        (self.cells, self.doubts)
    }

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
                Tag::CodeBlock(CodeBlockKind::Indented) => self.listings.push(range),
                Tag::HtmlBlock => {
                    self.marked(range.start);
                    if self.done <= range.start && self.rescue(range) {
                        return Scan::Lost;
                    }
                }
                _ => {}
            }
        }
        Scan::Finished
    }

    fn fenced(&mut self, block: Range<usize>, content: &str) {
        let opening = self.text[block.clone()].lines().next().unwrap_or_default();
        let info = opening.trim_start_matches(['`', '~', ' ']);
        let directive = myst::directive(info);
        let mut info = fields::read(directive.map_or(info, |(_, rest)| rest));
        let lexer = (!info.words.is_empty()).then(|| info.words.remove(0));
        let kind = directive.map_or(Kind::Code, |(kind, _)| kind);
        if kind == Kind::Code && !self.is_code(lexer.as_deref(), directive.is_some()) {
            return self.listings.push(block);
        }
        let line_start = self.text[..block.start].rfind('\n').map_or(0, |newline| newline + 1);
        self.prose_until(line_start.max(self.done));
        let mut split = Some((Fields::new(), content));
        if directive.is_some() {
            self.since_break.clear();
            split = myst::split_options(content);
        } else {
            self.meet_plain_block();
        }
        self.doubt_if(info.is_unclear || split.is_none());
        let (options, source) = split.unwrap_or((Fields::new(), content));
        let skipped = content[..content.len() - source.len()].matches('\n').count();
        let tags = Fields::from_iter([("tags".into(), json!(info.words))]);
        let source = source.strip_suffix('\n').unwrap_or(source);
        let cell = self.cell(kind, source, &[&tags, &info.fields, &options]);
        let (first_line, indent) = (self.line + 1 + skipped, block.start - line_start);
        self.cells.push(Cell { first_line, indent, ..cell });
        self.skip_to(block.end);
    }

    /// In MyST, `+++` reaches over a plain block, which is prose. Elsewhere the block is the next cell.
    fn meet_plain_block(&mut self) {
        if is_solution(&fields::cell(Kind::Markdown, "", [&self.since_break])) {
            self.block_after_break.get_or_insert(self.line);
        } else {
            self.has_plain_cells = true;
        }
        if !self.has_directives {
            self.since_break.clear();
        }
    }

    /// HTML that is left open runs on over the next cell. Where jupytext wrote that as a cell, this
    /// ends the prose before it, and says so.
    fn rescue(&mut self, block: Range<usize>) -> bool {
        let text = &self.text[block.clone()];
        let is_comment = html::is_comment(text);
        let is_jupytext = self.header.dialect == Dialect::Jupytext;
        let is_meant = if is_comment { html::is_closed(text) } else { !is_jupytext };
        let Some(offset) = html::hidden_cell(text).filter(|_| !is_meant) else { return false };
        let start = block.start + offset;
        if is_jupytext && self.header.is_by_jupytext() && self.rescued < MOST_RESCUES {
            self.rescued += 1;
            self.prose_until(start);
            return true;
        }
        // Only the first doubt is told, and counting lines for each would take quadratic time.
        if self.doubts.is_empty() {
            let [opening, line] = [block.start, start].map(|offset| self.line_at(offset));
            self.doubts.push(match is_comment {
                true => Doubt::BlockInComment { line, opening },
                false => Doubt::BlockInHtml { line, opening },
            });
        }
        false
    }

    /// Whether a block that names this language, or none, is a code cell.
    fn is_code(&self, lexer: Option<&str>, is_directive: bool) -> bool {
        let is_ours = lexer.is_some_and(|lexer| lexer.eq_ignore_ascii_case(NAME));
        let metadata = &self.header.metadata;
        if is_directive {
            // The kernel decides, and the lexer only colours.
            is_ours || !is_foreign(metadata) && (lexer.is_none() || language(metadata).is_some())
        } else {
            // Where jupytext wrote MyST's directives for the cells, a plain block was prose.
            is_ours && !(self.has_directives && self.header.is_by_jupytext())
        }
    }

    /// Takes a region as one cell, whatever is in it. Without jupytext's header, a `#region` may be
    /// an editor's fold around several cells, so that is left to `prose_until`. So is one with a
    /// title in a file that jupytext did not write.
    fn marked(&mut self, start: usize) {
        let Some((opening, rest)) = self.text[start..].split_once('\n') else { return };
        let is_jupytext = self.header.dialect == Dialect::Jupytext;
        let is_cell =
            |it: &Region| is_jupytext && (it.title.is_empty() || self.header.is_by_jupytext());
        let region =
            Region::of_our_own(opening).or_else(|| Region::of_jupytext(opening).filter(is_cell));
        let Some(region) = region.filter(|it| !self.missing.contains(&it.closing)) else { return };
        let Some((source, length)) = region.source(rest) else {
            return self.missing.push(region.closing);
        };
        self.prose_until(start);
        self.doubt_if(region.is_unclear);
        self.doubt_title(&region);
        if !self.has_directives {
            self.since_break.clear();
        }
        let cell = self.cell(region.kind, &source, &[&region.fields]);
        // The end that was found is then a later region's, and all between would be dropped.
        let reopens = |line| {
            let inner = Region::of_our_own(line).or_else(|| Region::of_jupytext(line));
            inner.is_some_and(|inner| inner.closing == region.closing)
        };
        if is_solution(&cell) && source.lines().any(reopens) {
            self.doubts.push(unclosed(&region, self.line));
        }
        self.cells.push(Cell { first_line: self.line + 1, ..cell });
        self.skip_to(start + opening.len() + 1 + length);
    }

    /// Makes cells of the prose, which the marks on lines of their own divide.
    fn prose_until(&mut self, end: usize) {
        let text = self.text;
        let mut listings = std::mem::take(&mut self.listings).into_iter().peekable();
        let (mut next, mut blank_lines) = (self.done, 0);
        for line in text[self.done..end].split_inclusive('\n') {
            let start = next;
            next += line.len();
            while listings.next_if(|listing| listing.end <= start).is_some() {}
            let is_listed = listings.peek().is_some_and(|listing| listing.start < next);
            if line.trim().is_empty() {
                blank_lines += usize::from(!is_listed);
                continue;
            }
            if std::mem::take(&mut blank_lines) >= 2 && self.header.dialect == Dialect::Jupytext {
                self.end_prose(start);
            }
            if !is_listed && self.follow_mark(line, start) {
                self.skip_to(next);
            }
        }
        self.end_prose(end);
    }

    /// Acts on the line at `start`, and says so, if it is a mark.
    fn follow_mark(&mut self, line: &str, start: usize) -> bool {
        let is_myst = self.has_directives || self.header.dialect == Dialect::Myst;
        let may_be_bare = is_myst || !self.since_break.is_empty();
        let is_break = |rest: &&str| rest.starts_with('{') || rest.is_empty() && may_be_bare;
        if let Some(rest) = myst::after_break(line).filter(is_break) {
            self.end_prose(start);
            let read = serde_saphyr::from_str::<Option<Fields>>(rest);
            self.doubt_if(read.is_err());
            self.since_break = read.ok().flatten().unwrap_or_default();
        } else if let Some(region) = Region::of_jupytext(line) {
            self.end_prose(start);
            let has_room = self.regions.len() < DEEPEST_REGION;
            self.doubt_if(region.is_unclear || !has_room);
            self.doubt_title(&region);
            self.regions.extend(has_room.then_some((region, self.line)));
        } else if region::is_closing(line) {
            self.end_prose(start);
            if self.regions.pop().is_none() {
                self.doubts.push(Doubt::UnopenedRegion { line: self.line });
            }
        } else {
            return false;
        }
        true
    }

    fn end_prose(&mut self, end: usize) {
        let lines = self.text[self.done..end].trim_end().split_inclusive('\n');
        let blank = lines.clone().take_while(|line| line.trim().is_empty()).count();
        let prose: String = lines.skip(blank).collect();
        if !prose.is_empty() {
            let kind = self.regions.last().map_or(Kind::Markdown, |(region, _)| region.kind);
            self.cells.push(Cell { first_line: self.line + blank, ..self.cell(kind, &prose, &[]) });
        }
        self.skip_to(end);
    }

    fn cell(&self, kind: Kind, source: &str, own: &[&Fields]) -> Cell {
        let around = self.regions.iter().map(|(region, _)| &region.fields);
        fields::cell(kind, source, around.chain([&self.since_break]).chain(own.iter().copied()))
    }

    fn doubt_if(&mut self, is_unclear: bool) {
        self.doubts.extend(is_unclear.then_some(Doubt::UnclearFields { line: self.line }));
    }

    /// After a fence a bare word is a tag, so one here may be meant as a tag too.
    fn doubt_title(&mut self, region: &Region) {
        let is_tagged = is_solution(&self.cell(region.kind, "", &[&region.fields]));
        if !is_tagged && matches!(&region.title[..], [word] if word.eq_ignore_ascii_case(SOLUTION))
        {
            self.doubts.push(Doubt::TitleLikeTag { line: self.line });
        }
    }

    fn line_at(&self, offset: usize) -> usize {
        self.line + self.text[self.done..offset].matches('\n').count()
    }

    fn skip_to(&mut self, offset: usize) {
        (self.line, self.done) = (self.line_at(offset), offset);
    }
}

fn is_solution(cell: &Cell) -> bool {
    cell.has_tag(SOLUTION) || cell.is_answer()
}

fn unclosed(region: &Region, line: usize) -> Doubt {
    Doubt::UnclosedRegion { line, closing: region.closing }
}
