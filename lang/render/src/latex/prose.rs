//! Markdown, and a handout as a LaTeX file. Users' text is escaped.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::Writer;
use super::characters::{code, text};
use super::formula::Dialect;
use crate::handout::FONT_SIZE;
use crate::markdown::fit::{self, Grid, breakable};
use crate::markdown::{Address, Align, Element, Image, Prose, stand_in};
use crate::{Handout, Listing, Paper, Part};

const PREAMBLE: &str = include_str!("preamble.tex");
/// The size of a listing's type, and the width of its characters and its margin, in ems.
const LISTING_SIZE: f32 = 0.9;
const COLUMN: f32 = LISTING_SIZE * 0.525;
const LISTING_PADDING: f32 = 1.0;
/// In rows.
const SHORT_TABLE: usize = 20;
/// What TeX would read as its own in an address.
const UNSAFE_IN_ADDRESS: &AsciiSet =
    &CONTROLS.add(b' ').add(b'\\').add(b'{').add(b'}').add(b'^').add(b'$').add(b'~');

impl Handout {
    pub fn latex(&self, paper: Paper) -> String {
        let mut source = format!(
            "\\documentclass[{FONT_SIZE}pt]{{article}}\n\
         \\usepackage[paperwidth={}mm,paperheight={}mm,hmargin={}mm,vmargin={}mm]{{geometry}}\n\
         {PREAMBLE}\n\\begin{{document}}\n\n",
            paper.size.0, paper.size.1, paper.margins.0, paper.margins.1,
        );
        let writer = Writer { page: paper.page(), is_paper: true, stroke: None };
        if !self.title.is_empty() {
            source += &format!(
                "\\chaptertitle{{{}}}{{{}}}\n\n",
                writer.markdown(&self.title),
                text(&self.authors)
            );
        }
        source.extend(self.parts.iter().map(|(_, part)| writer.part(part) + "\n\n"));
        source + "\\end{document}\n"
    }
}

impl Writer {
    fn part(&self, part: &Part) -> String {
        match part {
            Part::Prose(nodes) => self.markdown(nodes).trim().into(),
            Part::Source(source) => self.listing("listing", source),
            Part::Output(document) => {
                format!("{{\\parskip=0pt\n{}\\par}}", self.blocks(&document.blocks))
            }
            Part::Message(look, text) => self.listing(look, text),
        }
    }

    fn listing(&self, environment: &str, listing: &Listing) -> String {
        let (lines, scale) = listing.fitted((self.page.width - LISTING_PADDING) / COLUMN);
        let mut source =
            format!("\\begin{{{environment}}}{{{:.1}}}\n", FONT_SIZE * LISTING_SIZE * scale);
        for line in lines {
            source += if line.is_continued { "\\row{\\continued " } else { "\\row{" };
            source.extend(line.runs().map(|(ink, run)| match ink.name() {
                Some(name) => format!("\\ink{name}{{{}}}", code(&run)),
                None => code(&run),
            }));
            source += "}\n";
        }
        source + &format!("\\end{{{environment}}}")
    }

    pub(super) fn markdown(&self, nodes: &[Prose]) -> String {
        nodes.iter().map(|node| self.node(node)).collect()
    }

    fn node(&self, node: &Prose) -> String {
        match node {
            Prose::Text(text) => match self.stroke {
                Some(command) => format!("\\{command}{{{}}}", words(text)),
                None => words(text),
            },
            Prose::Code(code) => format!("\\texttt{{{}}}", words(code)),
            Prose::Listing(source) => self.listing("listing", source) + "\n",
            Prose::Formula(formula) => {
                let math =
                    Dialect { is_tex: true, is_paper: true, names: &[] }.write(&formula.tree);
                match formula.is_display {
                    true => format!("\\displayed{{{math}}}"),
                    false if formula.is_wider_than(self.page.width) => {
                        format!("\\fitted{{\\({math}\\)}}")
                    }
                    false => format!("\\({math}\\)"),
                }
            }
            Prose::Image(image) => self.image(image),
            Prose::LineBreak => "\\leavevmode\\newline ".into(),
            Prose::Rule => "\\endgraf\\centerline{\\rule{0.3\\linewidth}{0.4pt}}\n".into(),
            Prose::Element(Element::List(first), items) => self.items(*first, items),
            Prose::Element(Element::Table(aligns), rows) => {
                self.grid(&Grid::new(aligns, rows, self.page.width))
            }
            Prose::Element(Element::Struck, inner) => self.stroked("sout", inner),
            Prose::Element(Element::Underlined, inner) => self.stroked("uline", inner),
            Prose::Element(element, inner) => wrapped(element, &self.markdown(inner)),
        }
    }

    /// These commands take nothing but plain words.
    fn stroked(&self, command: &'static str, inner: &[Prose]) -> String {
        Writer { stroke: Some(command), ..*self }.markdown(inner)
    }

    fn items(&self, first: Option<u64>, items: &[Prose]) -> String {
        let mut source = String::new();
        for (item, index) in items.iter().filter(|item| !item.is_blank()).zip(0..) {
            let mark = first.map_or("\\textbullet".into(), |first| format!("{}.", first + index));
            source += &format!("\\item[{mark}] {}\n", self.node(item).trim());
        }
        if source.is_empty() {
            source
        } else {
            format!("\n\\begin{{items}}\n{source}\\end{{items}}\n")
        }
    }

    fn grid(&self, grid: &Grid) -> String {
        let column = |(index, align): (usize, &Align)| {
            let (letter, ragged) = match align {
                Align::Left => ("l", "raggedright"),
                Align::Centre => ("c", "centering"),
                Align::Right => ("r", "raggedleft"),
            };
            grid.shares.as_ref().map_or(letter.into(), |shares| {
                let width =
                    format!("\\dimexpr{:.4}\\linewidth-2\\tabcolsep", shares[index] - 0.0001);
                format!(">{{\\{ragged}\\arraybackslash}}p{{{width}}}")
            })
        };
        // A table that can break across pages needs a second run to align its header.
        let is_short = grid.shares.is_none() && grid.rows.len() <= SHORT_TABLE;
        let (environment, header_end) =
            if is_short { ("tabular", "\\midrule") } else { ("longtable", "\\midrule\\endhead") };
        // Latin Modern's small sizes have wider letters.
        let size = FONT_SIZE * grid.scale * if grid.scale < 0.8 { 0.8 } else { 1.0 };
        let mut source = format!(
            "\n{{\\fontsize{{{:.1}}}{{{:.1}}}\\selectfont\\centering\\tabcolsep={}em\n\\begin{{{environment}}}{{{}}}\n\\toprule\n",
            size,
            size * 1.2,
            fit::PADDING / 2.0,
            grid.aligns.iter().enumerate().map(column).collect::<String>()
        );
        for (index, row) in grid.rows.iter().enumerate() {
            let (font, end) =
                if grid.has_header && index == 0 { ("\\bfseries ", header_end) } else { ("", "") };
            let cells: Vec<_> =
                row.iter().map(|cell| format!("{{{font}{}}}", self.markdown(cell))).collect();
            source += &format!("{} \\\\{end}\n", cells.join(" & "));
        }
        source + &format!("\\bottomrule\n\\end{{{environment}}}\\par}}\n")
    }

    fn image(&self, image: &Image) -> String {
        if !image.picture.kind.suits_latex() {
            return words(&stand_in(&image.description));
        }
        let size =
            image.width.map_or("scale=0.75".into(), |share| format!("width={share:.3}\\linewidth"));
        format!("\\fitted{{\\includegraphics[{size}]{{{}}}}}", image.picture.path)
    }
}

fn wrapped(element: &Element, inner: &str) -> String {
    let environment =
        |name: &str| format!("\n\\begin{{{name}}}\\relax\n{}\n\\end{{{name}}}\n", inner.trim());
    let command = match element {
        Element::Paragraph | Element::Details => return format!("\n{inner}\n"),
        Element::Heading(level, anchor) => {
            let command = ["section", "subsection", "subsubsection"][(level - 1).min(2)];
            let target = if anchor.is_empty() {
                String::new()
            } else {
                format!("\\hypertarget{{{}}}{{}}", target(anchor))
            };
            return format!("\n\\{command}*{{\\color{{accent}}{target}{inner}}}\n");
        }
        Element::Quotation => return environment("quote"),
        Element::Centred => return environment("center"),
        Element::Summary => return format!("\\textbf{{{inner}}}\n\n"),
        Element::List(_)
        | Element::Item
        | Element::Table(_)
        | Element::Row
        | Element::Cell { .. }
        | Element::Struck
        | Element::Underlined
        | Element::Span => {
            return inner.into();
        }
        Element::Emphasis => "emph",
        Element::Strong => "textbf",
        Element::Monospace => "texttt",
        Element::Subscript => "textsubscript",
        Element::Superscript => "textsuperscript",
        Element::Link(Address::External(address)) => {
            let address = utf8_percent_encode(address, UNSAFE_IN_ADDRESS).to_string();
            &format!(
                "href{{{}}}",
                address.replace('%', "\\%").replace('#', "\\#").replace('&', "\\&")
            )
        }
        Element::Link(Address::Internal(anchor)) => &format!("hyperlink{{{}}}", target(anchor)),
    };
    format!("\\{command}{{{inner}}}")
}

/// An anchor in ASCII.
fn target(anchor: &str) -> String {
    utf8_percent_encode(anchor, CONTROLS).to_string().replace('%', ".")
}

fn words(words: &str) -> String {
    breakable(words).into_iter().map(text).collect::<Vec<_>>().join("\\allowbreak{}")
}
