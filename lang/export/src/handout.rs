//! Makes a handout of the cells and their outputs.

use derivant_base::{Severity, limits};
use derivant_notebook::{Cell, Kind, identity};
use derivant_render::{
    Block, CellReader, Handout, Ink, Listing, Part, Picture, Surroundings, TexError,
};
use derivant_session::Output;
use derivant_syntax::Class;
use serde_json::{Map, Value};

use crate::{Gallery, Host, Ran, Warning, images};

/// As much of an output as a notebook shows.
const OUTPUT_WEIGHT: usize = limits::OUTPUT_BYTES / 20;

/// `file_stem` is the title of a notebook that has no other.
pub fn handout(
    cells: Vec<Ran>,
    metadata: &Map<String, Value>,
    file_stem: &str,
    shows_source: bool,
    gallery: &mut Gallery,
    host: &dyn Host,
) -> Handout {
    let prose = cells.iter().filter(|ran| ran.cell.kind == Kind::Markdown);
    let mut reader = CellReader::new(prose.map(|ran| ran.cell.source.as_str()));
    let mut heading = Heading::from_metadata(metadata);
    let mut parts = Vec::new();
    for mut ran in cells {
        if ran.number == 1 && ran.cell.kind != Kind::Code {
            heading.take_front_matter(&mut ran.cell.source);
        }
        let Ran { cell, number, outputs } = ran;
        if removes(&cell, "cell") {
            continue;
        }
        let input = match cell.kind {
            _ if removes(&cell, "input") || cell.source.trim().is_empty() => None,
            Kind::Markdown => {
                let mut around = AroundCell { cell: &cell, number, gallery, host };
                Some(Part::Prose(reader.read(&cell.source, &mut around)))
            }
            Kind::Code => shows_source.then(|| Part::Source(highlighted(&cell.source))),
            Kind::Raw => Some(Part::Source(Listing::plain(&cell.source))),
        };
        let echoed = input.is_some().then_some(cell.source.as_str());
        let outputs = outputs.into_iter().filter(|_| !removes(&cell, "output"));
        let outputs = outputs.filter_map(|output| without_echo(output, echoed)).map(shown);
        parts.extend(input.into_iter().chain(outputs).map(|part| (number, part)));
    }
    Handout::new(heading.title, heading.authors, file_stem, parts)
}

struct AroundCell<'a> {
    cell: &'a Cell,
    number: usize,
    gallery: &'a mut Gallery,
    host: &'a dyn Host,
}

impl Surroundings for AroundCell<'_> {
    fn picture(&mut self, address: &str) -> Option<Picture> {
        let warn = |cause| {
            self.host.warn(Warning::Picture { cell: self.number, address: address.into(), cause })
        };
        let (kind, bytes) =
            images::load(address, &self.cell.attachments, self.host).map_err(warn).ok()?;
        let path = self.gallery.add(kind, &bytes).map_err(warn).unwrap_or_default();
        Some(Picture { kind, bytes, path })
    }

    fn listing(&self, info: &str, source: &str) -> Listing {
        if info.starts_with(identity::NAME) { highlighted(source) } else { Listing::plain(source) }
    }

    fn unread(&mut self, formula: &str, cause: TexError) {
        self.host.warn(Warning::UnreadFormula { cell: self.number, source: formula.into(), cause });
    }
}

fn highlighted(source: &str) -> Listing {
    Listing::new(source, |source| {
        let pieces = derivant_syntax::highlight(source).into_iter();
        pieces.map(|piece| (piece.range, ink(piece.class))).collect()
    })
}

fn ink(class: Class) -> Ink {
    match class {
        Class::Keyword | Class::Annotation => Ink::Keyword,
        Class::Number | Class::String => Ink::Literal,
        Class::Terminal | Class::Program => Ink::Program,
        Class::Label | Class::RuleLine => Ink::Label,
        Class::Comment | Class::Doc => Ink::Comment,
        Class::Name | Class::Operator | Class::Punctuation | Class::Invalid => Ink::Plain,
    }
}

/// What the notebook says of itself outside its prose.
struct Heading {
    title: Option<String>,
    authors: String,
}

impl Heading {
    fn from_metadata(metadata: &Map<String, Value>) -> Heading {
        let authors = metadata.get("authors").and_then(Value::as_array).into_iter().flatten();
        let names: Vec<_> =
            authors.filter_map(|author| author["name"].as_str().or(author.as_str())).collect();
        let title = metadata.get("title").and_then(Value::as_str).map(String::from);
        Heading { title, authors: names.join(", ") }
    }

    /// Reads and removes the `key: value` lines between two rules at the start of a file.
    fn take_front_matter(&mut self, source: &mut String) {
        let Some((fields, rest)) =
            source.strip_prefix("---\n").and_then(|text| text.split_once("\n---"))
        else {
            return;
        };
        let is_field = |line: &str| line.split_once(':').is_some_and(|(key, _)| !key.contains(' '));
        if !fields.lines().next().is_some_and(is_field) {
            return;
        }
        for (key, value) in fields.lines().filter_map(|line| line.split_once(':')) {
            let value = value.trim().trim_matches(['"', '\'']).to_owned();
            match key {
                "title" => self.title = Some(value),
                "author" => self.authors = value,
                _ => {}
            }
        }
        *source = rest.into();
    }
}

/// Some definitions answer with their own source, which need not be printed twice.
fn without_echo(mut output: Output, source: Option<&str>) -> Option<Output> {
    if let (Output::Definitions(document), Some(source)) = (&mut output, source) {
        document
            .blocks
            .retain(|block| !matches!(block, Block::Listing(text) if source.contains(text)));
        if document.is_empty() {
            return None;
        }
    }
    Some(output)
}

/// Jupyter Book spells these tags with a hyphen, and nbconvert's manual with an underscore.
fn removes(cell: &Cell, what: &str) -> bool {
    ["-", "_"].iter().any(|joint| cell.has_tag(&format!("remove{joint}{what}")))
}

fn shown(output: Output) -> Part {
    let abridged = |document| Part::Output(derivant_render::abridged(&document, OUTPUT_WEIGHT));
    let note = |remark: &str| abridged(vec![Block::Note(format!("Note: {remark}").into())].into());
    match output {
        Output::Definitions(document) => abridged(document),
        Output::Answer(answer) => abridged(answer.document),
        Output::Report(report) => match report.severity {
            Severity::Error => Part::Message("error", Listing::plain(&report.plain)),
            Severity::Warning => Part::Message("warning", Listing::plain(&report.plain)),
            Severity::Note => note(&report.message),
        },
        Output::Note(remark) => note(&remark),
    }
}

#[test]
fn keywords_and_comments_have_their_ink() {
    let parts = vec![(1, Part::Source(highlighted("let x = 1; // é")))];
    let page = Handout::new(None, String::new(), "", parts).html();
    assert!(page.contains("\n<span class=\"keyword\">let</span> x"));
    assert!(page.contains("<span class=\"comment\">// é</span></pre>"));
}
