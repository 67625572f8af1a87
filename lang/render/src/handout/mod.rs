//! What a handout shows, in no particular format.

mod paper;

use std::collections::HashSet;

pub(crate) use paper::FONT_SIZE;
pub use paper::Paper;

use crate::markdown::{self, Address, Element, Prose};
use crate::{Document, Listing};

pub struct Handout {
    /// Empty if the notebook starts with something else and has headings of its own.
    pub(crate) title: Vec<Prose>,
    /// The title in plain words, for running heads and the window's bar.
    pub(crate) name: String,
    pub(crate) authors: String,
    /// Each with the number of its cell.
    pub(crate) parts: Vec<(usize, Part)>,
}

pub enum Part {
    Prose(Vec<Prose>),
    Source(Listing),
    Output(Document),
    /// With the name of its look, which every format defines.
    Message(&'static str, Listing),
}

impl Handout {
    /// `file_stem` is the title of a notebook that has no other.
    pub fn new(
        title: Option<String>,
        authors: String,
        file_stem: &str,
        parts: Vec<(usize, Part)>,
    ) -> Handout {
        let mut handout = Handout { title: Vec::new(), name: String::new(), authors, parts };
        handout.entitle(title, file_stem);
        handout.settle_headings();
        handout
    }

    /// A top-level heading at the very start is the title.
    fn entitle(&mut self, given: Option<String>, file_stem: &str) {
        let mut first_heading = None;
        if let Some((_, Part::Prose(nodes))) = self.parts.first_mut()
            && let Some(Prose::Element(Element::Heading(1, _), words)) = nodes.first_mut()
            && given.as_ref().is_none_or(|given| *given == markdown::plain(words))
        {
            self.title = std::mem::take(words);
            nodes.remove(0);
        } else {
            first_heading = self.prose().flatten().find_map(|node| match node {
                Prose::Element(Element::Heading(1, _), words) => Some(markdown::plain(words)),
                _ => None,
            });
            let fallback = first_heading.is_none().then(|| file_stem.into());
            self.title.extend(given.or(fallback).map(Prose::Text));
        }
        self.name = first_heading
            .filter(|_| self.title.is_empty())
            .unwrap_or_else(|| markdown::plain(&self.title));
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

    fn prose(&mut self) -> impl Iterator<Item = &mut Vec<Prose>> {
        self.parts.iter_mut().filter_map(|(_, part)| match part {
            Part::Prose(nodes) => Some(nodes),
            _ => None,
        })
    }

    fn each_element(&mut self, mut visit: impl FnMut(&mut Element)) {
        markdown::each_element(&mut self.title, &mut visit);
        self.prose().for_each(|nodes| markdown::each_element(nodes, &mut visit));
    }
}
