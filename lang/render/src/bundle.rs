//! Chooses the formats of a Jupyter output, and keeps it within the size limit.

use derivant_base::limits::OUTPUT_BYTES;
use derivant_base::watch;

use crate::abridge::abridged;
use crate::latex::characters::CODE_POINT;
use crate::{Block, Document, Page, html, latex, plain};

/// Room for the message around the bundle.
const ENVELOPE: usize = 4_000;
/// An interrupted cell still shows what it has, but no more of a block than this.
const HURRIED: usize = 6_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bundle {
    pub plain: String,
    pub latex: Option<String>,
    pub html: Option<String>,
}

impl Bundle {
    /// Each format with its MIME type.
    pub fn entries(self) -> Vec<(&'static str, String)> {
        let formats = [
            ("text/plain", Some(self.plain)),
            ("text/latex", self.latex),
            ("text/html", self.html),
        ];
        formats.into_iter().filter_map(|(mime, data)| Some((mime, data?))).collect()
    }

    /// Its size as JSON.
    fn bytes(&self) -> usize {
        let formats = [Some(&self.plain), self.latex.as_ref(), self.html.as_ref()];
        let size = |data: &String| data.len() + data.matches(['"', '\\', '\n']).count();
        formats.into_iter().flatten().map(size).sum()
    }
}

/// ASCII listings are plain text alone. Definitions add LaTeX. Anything else adds HTML too,
/// which front ends prefer, as does a definition with a character that LaTeX cannot print.
pub fn bundle(document: &Document) -> Bundle {
    let mut weight = OUTPUT_BYTES / 20;
    while weight > 0 {
        if watch::poll().is_err() {
            weight = weight.min(HURRIED);
        }
        let bundle = in_every_format(&abridged(document, weight));
        if bundle.bytes() + ENVELOPE <= OUTPUT_BYTES {
            return bundle;
        }
        weight /= 3;
    }
    Bundle { plain: "This output is too large to show.".into(), ..Bundle::default() }
}

fn in_every_format(document: &Document) -> Bundle {
    let plain = plain(document);
    if document
        .blocks
        .iter()
        .all(|block| matches!(block, Block::Listing(source) if source.is_ascii()))
    {
        return Bundle { plain, ..Bundle::default() };
    }
    let latex = latex(document, Page::default());
    let is_all_math = is_definition(document) && !latex.contains(CODE_POINT);
    Bundle { plain, latex: Some(latex), html: (!is_all_math).then(|| html(document)) }
}

fn is_definition(document: &Document) -> bool {
    let suits_latex = |block: &Block| match block {
        Block::Rules(rules) => rules.iter().all(|rule| rule.change.is_none()),
        Block::Equations(_) | Block::Formula(_) | Block::Markdown(_) | Block::Note(_) => true,
        _ => false,
    };
    document.blocks.iter().all(suits_latex)
        && document.blocks.iter().any(|block| !matches!(block, Block::Markdown(_) | Block::Note(_)))
}
