//! Markdown, and a handout as Typst source.

use super::{Risk, Risky, TypstSource, Writer, formula, quoted};
use crate::handout::FONT_SIZE;
use crate::listing::pictured;
use crate::markdown::fit::{Grid, breakable};
use crate::markdown::{Address, Align, Element, Image, Prose, stand_in};
use crate::tex::Formula;
use crate::{Handout, Listing, Paper, Part};

const PREAMBLE: &str = include_str!("preamble.typ");
const TEMPLATE: &str = include_str!("template.typ");
/// The width of a listing's character, and of its padding, in ems.
const COLUMN: f32 = 0.8 * 0.603;
const LISTING_PADDING: f32 = 1.7;
/// What a list or quotation takes from the line, in ems.
const INDENT: f32 = 2.5;
/// Code in a sentence stays on one line if it is no longer than this.
const UNBROKEN_CODE: usize = 20;

impl Handout {
    pub fn typst(&self, paper: Paper) -> TypstSource {
        let (name, authors) = (string(&self.name), string(&self.authors));
        let text = format!(
            "{PREAMBLE}\n{TEMPLATE}\n#show: handout.with(\n  name: {name}, authors: {authors},\n  \
         width: {}mm, height: {}mm, margin: (x: {}mm, y: {}mm), size: {FONT_SIZE}pt,\n)\n\n",
            paper.size.0, paper.size.1, paper.margins.0, paper.margins.1,
        );
        let source = TypstSource { body: text.len(), text, risks: Vec::new() };
        let mut writer = Writer { source, page: paper.page(), cell: 1 };
        if !self.title.is_empty() {
            writer.around("#chapter([", &self.title, &format!("], {authors})\n\n"));
        }
        for (index, (cell, part)) in self.parts.iter().enumerate() {
            writer.cell = *cell;
            writer.part(part, self.parts.get(index + 1).map(|(_, next)| next));
        }
        writer.source
    }
}

impl Writer {
    fn part(&mut self, part: &Part, next: Option<&Part>) {
        match part {
            Part::Prose(nodes) => self.nodes(nodes),
            Part::Source(source) if matches!(next, Some(Part::Output(_) | Part::Message(..))) => {
                self.listing("answered", source);
            }
            Part::Source(source) => self.listing("listing", source),
            Part::Output(document) => {
                self.blocks(&document.blocks);
                self.push("#gap");
            }
            Part::Message(look, text) => self.listing(look, text),
        }
        self.push("\n\n");
    }

    fn listing(&mut self, function: &str, listing: &Listing) {
        let (lines, scale) = listing.fitted((self.page.width - LISTING_PADDING) / COLUMN);
        self.push(&format!("#{function}({scale:.3},\n"));
        for line in lines {
            let runs = line.runs().map(|(ink, run)| match ink.name() {
                Some(name) => format!("{name}({})", string(&run)),
                None => string(&run),
            });
            let runs: Vec<_> =
                line.is_continued.then(|| "continued".into()).into_iter().chain(runs).collect();
            self.push(&format!(
                "  {},\n",
                if runs.is_empty() { string(" ") } else { runs.join(" + ") }
            ));
        }
        self.push(");");
    }

    fn nodes(&mut self, nodes: &[Prose]) {
        for node in nodes {
            match node {
                Prose::Text(text) => self.push(&words(text)),
                Prose::Code(code) if code.len() <= UNBROKEN_CODE => {
                    self.push(&format!("#box(code({}));", string(code)))
                }
                Prose::Code(code) => self.push(&format!("#code[{}];", words(code))),
                Prose::Listing(source) => self.listing("listing", source),
                Prose::Formula(formula) => self.formula(formula),
                Prose::Image(image) => self.image(image),
                Prose::LineBreak => self.push("#linebreak();"),
                Prose::Rule => self.push("#divider;\n\n"),
                Prose::Element(element, inner) => self.element(element, inner),
            }
        }
    }

    pub(super) fn around(&mut self, before: &str, inner: &[Prose], after: &str) {
        self.push(before);
        self.nodes(inner);
        self.push(after);
    }

    fn indented(&mut self, before: &str, inner: &[Prose], after: &str) {
        self.page.width -= INDENT;
        self.around(before, inner, after);
        self.page.width += INDENT;
    }

    fn element(&mut self, element: &Element, inner: &[Prose]) {
        let function = match element {
            Element::Paragraph | Element::Details => return self.around("\n\n", inner, "\n\n"),
            Element::Heading(level, anchor) => {
                let label =
                    if anchor.is_empty() { String::new() } else { format!("#{};", label(anchor)) };
                return self.around(
                    &format!("#heading(level: {level})["),
                    inner,
                    &format!("];{label}"),
                );
            }
            Element::Quotation => return self.indented("#quotation[", inner, "];"),
            Element::List(first) => return self.list(*first, inner),
            Element::Table(aligns) => {
                return self.table(&Grid::new(aligns, inner, self.page.width));
            }
            Element::Summary => return self.around("#block(sticky: true, strong[", inner, "]);"),
            Element::Item | Element::Row | Element::Cell { .. } | Element::Span => {
                return self.nodes(inner);
            }
            Element::Centred => "align(center)",
            Element::Emphasis => "emph",
            Element::Strong => "strong",
            Element::Struck => "strike",
            Element::Underlined => "underline",
            Element::Monospace => "code",
            Element::Subscript => "sub",
            Element::Superscript => "super",
            Element::Link(Address::External(address)) => &format!("link({})", string(address)),
            Element::Link(Address::Internal(anchor)) => &format!("link({})", label(anchor)),
        };
        self.around(&format!("#{function}["), inner, "];");
    }

    fn list(&mut self, first: Option<u64>, items: &[Prose]) {
        self.push(&first.map_or("#list(".into(), |first| format!("#enum(start: {first}, ")));
        if let Some(Prose::Element(_, inner)) = items.first()
            && let Some(Prose::Element(Element::Paragraph, _)) = inner.first()
        {
            self.push("tight: false, ");
        }
        for item in items.iter().filter(|item| !item.is_blank()) {
            self.indented("\n  [", std::slice::from_ref(item), "],");
        }
        self.push("\n);");
    }

    fn table(&mut self, grid: &Grid) {
        let columns = match &grid.shares {
            Some(shares) => format!(
                "({})",
                shares.iter().map(|share| format!("{share:.4}fr, ")).collect::<String>()
            ),
            None => grid.aligns.len().to_string(),
        };
        let aligns = grid.aligns.iter().map(|align| match align {
            Align::Left => "left, ",
            Align::Centre => "center, ",
            Align::Right => "right, ",
        });
        self.push(&format!(
            "#tabular({:.3}, {columns}, ({}), (",
            grid.scale,
            aligns.collect::<String>()
        ));
        let (header, rows) = grid.rows.split_at(usize::from(grid.has_header));
        header.iter().flatten().for_each(|cell| self.around("[", cell, "], "));
        self.push("),");
        for row in rows {
            self.push("\n  ");
            row.iter().for_each(|cell| self.around("[", cell, "], "));
        }
        self.push("\n);");
    }

    fn formula(&mut self, formula: &Formula) {
        let math = formula::row(&formula.tree.0);
        let markup = match formula.is_display || formula.is_wider_than(self.page.width) {
            true => format!("#displayed($ {math} $);"),
            false => format!("${math}$"),
        };
        let fallback = format!("#code[{}];", words(&format!("${}$", formula.source)));
        self.risk(&markup, fallback, Risky::Formula { source: formula.source.clone() });
    }

    fn image(&mut self, image: &Image) {
        let (path, description) = (string(&image.picture.path), string(&image.description));
        let width = image.width.map_or("auto".into(), |share| format!("{share:.3}"));
        let fallback = words(&stand_in(&image.description));
        let what = Risky::Picture { address: image.address.clone() };
        self.risk(&format!("#picture({path}, {description}, {width});"), fallback, what);
    }

    fn risk(&mut self, markup: &str, fallback: String, what: Risky) {
        let start = self.source.text.len();
        self.push(markup);
        let range = start..self.source.text.len();
        self.source.risks.push(Risk { range, fallback, cell: self.cell, what });
    }
}

fn string(text: &str) -> String {
    quoted(&String::from_iter(text.chars().map(pictured)))
}

fn words(text: &str) -> String {
    // Between HTML tags, white space should start no paragraph.
    if text.trim_ascii().is_empty() {
        return " ".into();
    }
    let pieces: Vec<_> =
        breakable(text).into_iter().map(|piece| format!("#{};", string(piece))).collect();
    pieces.join("#box();")
}

fn label(anchor: &str) -> String {
    format!("label({})", string(anchor))
}
