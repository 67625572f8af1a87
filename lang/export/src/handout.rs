//! What a handout shows, in no particular format.

use std::collections::HashSet;

use derivant_base::{Severity, limits};
use derivant_notebook::{Cell, Kind};
use derivant_render::{Block, Document};
use derivant_session::Output;
use serde_json::{Map, Value};

use super::execute::Ran;
use super::formula::Converter;
use super::listing::Listing;
use super::prose::{self, Address, Context, Element, Node};
use crate::{Gallery, Host};

/// As much of an output as a notebook shows.
const OUTPUT_WEIGHT: usize = limits::OUTPUT_BYTES / 20;

pub struct Handout {
    /// Empty if the notebook starts with something else and has headings of its own.
    pub title: Vec<Node>,
    /// The title in plain words, for running heads and the window's bar.
    pub name: String,
    pub authors: String,
    pub parts: Vec<Part>,
}

pub enum Part {
    /// With the number of its cell.
    Prose(usize, Vec<Node>),
    Source(Listing),
    Output(Document),
    /// With the name of its look, which every format defines.
    Message(&'static str, Listing),
}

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
    let mut context = Context {
        host,
        gallery,
        cell: 1,
        converter: Converter::new(),
        links: prose.rev().flat_map(|ran| prose::link_definitions(&ran.cell.source)).collect(),
    };
    let mut heading = Heading::from_metadata(metadata);
    let mut parts = Vec::new();
    for mut ran in cells {
        if ran.number == 1 && ran.cell.kind != Kind::Code {
            heading.take_front_matter(&mut ran.cell.source);
        }
        parts.extend(parts_of(ran, shows_source, &mut context));
    }
    let mut handout =
        Handout { title: Vec::new(), name: String::new(), authors: heading.authors, parts };
    handout.entitle(heading.title, file_stem);
    handout.settle_headings();
    handout
}

impl Handout {
    /// A top-level heading at the very start is the title.
    fn entitle(&mut self, given: Option<String>, file_stem: &str) {
        let mut first_heading = None;
        if let Some(Part::Prose(_, nodes)) = self.parts.first_mut()
            && let Some(Node::Element(Element::Heading(1, _), words)) = nodes.first_mut()
            && given.as_ref().is_none_or(|given| *given == prose::plain(words))
        {
            self.title = std::mem::take(words);
            nodes.remove(0);
        } else {
            first_heading = self.prose().flatten().find_map(|node| match node {
                Node::Element(Element::Heading(1, _), words) => Some(prose::plain(words)),
                _ => None,
            });
            let fallback = first_heading.is_none().then(|| file_stem.into());
            self.title.extend(given.or(fallback).map(Node::Text));
        }
        self.name = first_heading
            .filter(|_| self.title.is_empty())
            .unwrap_or_else(|| prose::plain(&self.title));
    }

    /// Raises the highest headings to level 1, gives each an anchor of its own, and unlinks links
    /// to headings that are not there.
    fn settle_headings(&mut self) {
        let (mut highest, mut anchors) = (usize::MAX, HashSet::new());
        self.each_element(|element| {
            if let Element::Heading(level, anchor) = element {
                highest = highest.min(*level);
                if anchor.is_empty() || !anchors.insert(anchor.clone()) {
                    anchor.clear();
                }
            }
        });
        self.each_element(|element| match element {
            Element::Heading(level, _) => *level -= highest - 1,
            Element::Link(Address::Internal(anchor)) if !anchors.contains(anchor) => {
                *element = Element::Span
            }
            _ => {}
        });
    }

    fn prose(&mut self) -> impl Iterator<Item = &mut Vec<Node>> {
        self.parts.iter_mut().filter_map(|part| match part {
            Part::Prose(_, nodes) => Some(nodes),
            _ => None,
        })
    }

    fn each_element(&mut self, mut visit: impl FnMut(&mut Element)) {
        prose::each_element(&mut self.title, &mut visit);
        self.prose().for_each(|nodes| prose::each_element(nodes, &mut visit));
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

fn parts_of(
    Ran { cell, number, outputs }: Ran,
    shows_source: bool,
    context: &mut Context,
) -> Vec<Part> {
    if removes(&cell, "cell") {
        return Vec::new();
    }
    context.cell = number;
    let input = match cell.kind {
        _ if removes(&cell, "input") || cell.source.trim().is_empty() => None,
        Kind::Markdown => {
            Some(Part::Prose(number, prose::read(&cell.source, &cell.attachments, context)))
        }
        Kind::Code => shows_source.then(|| Part::Source(Listing::new(&cell.source, true))),
        Kind::Raw => Some(Part::Source(Listing::new(&cell.source, false))),
    };
    let echoed = input.is_some().then_some(cell.source.as_str());
    let outputs = outputs.into_iter().filter(|_| !removes(&cell, "output"));
    input
        .into_iter()
        .chain(outputs.filter_map(|output| without_echo(output, echoed)).map(shown))
        .collect()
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
            Severity::Error => Part::Message("error", Listing::new(&report.plain, false)),
            Severity::Warning => Part::Message("warning", Listing::new(&report.plain, false)),
            Severity::Note => note(&report.message),
        },
        Output::Note(remark) => note(&remark),
    }
}
