//! HTML that survives the sanitiser of an untrusted notebook, in light and dark themes.
//!
//! So styles are inline, text and bars inherit their colour, and offsets are lengths: the
//! sanitiser drops a percentage from `left` and `top`, but keeps one in a margin.

mod formula;
mod picture;
mod prose;
mod replay;
mod tree;

use formula::{LABEL_FONT, MATH_FONT, QUIET, escape, formula, inline_formula, prose};

use crate::math::Mark;
use crate::measure::Ruler;
use crate::{
    Banner, Block, Change, Document, Equation, Graph, Math, Rule, Step, Text, Tone, Trace, graph,
    markdown,
};

const CELL: &str = "display:table-cell;vertical-align:baseline";

pub fn html(document: &Document) -> String {
    // The classes keep MathJax, in its several versions, away from a user's dollar signs.
    format!(
        "<div class=\"derivant mathjax_ignore tex2jax_ignore\" style=\"line-height:1.5\">{}</div>",
        blocks(&document.blocks)
    )
}

fn blocks(blocks: &[Block]) -> String {
    blocks.iter().map(block).collect()
}

fn spaced(style: &str, inner: &str) -> String {
    format!("<div style=\"margin:.5em 0;{style}\">{inner}</div>")
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading(text) => spaced("font-weight:600", &prose(text)),
        Block::Paragraph(text) => spaced("", &prose(text)),
        Block::Note(text) => spaced(&format!("{QUIET};font-size:.92em"), &prose(text)),
        Block::Markdown(source) => prose::Medium::Output.prose(&markdown::comment(source), &[]),
        Block::Banner(outcome) => banner(outcome),
        Block::Formula(math) => spaced("overflow-wrap:anywhere", &inline_formula(math)),
        Block::Equations(equations) => aligned(equations.iter().flat_map(equation)),
        Block::Rules(rules) => {
            spaced("overflow-x:auto", &rules.iter().map(rule).collect::<String>())
        }
        Block::Tree(derivation) => spaced("overflow-x:auto", &tree::tree(derivation)),
        Block::Legend(entries) => legend(entries),
        Block::Fold(summary, body) => format!(
            "<details style=\"margin:.5em 0\"><summary style=\"display:list-item;cursor:pointer\">{}</summary>\
             <div style=\"padding-left:1.2em\">{}</div></details>",
            prose(summary),
            blocks(body)
        ),
        Block::Table(header, rows) => table(header, rows),
        Block::Columns(columns) => side_by_side(columns),
        Block::Listing(source) => {
            let lines: Vec<String> =
                source.lines().map(|line| escape(&line.replace('\t', "    "))).collect();
            format!(
                "<pre style=\"margin:.5em 0;white-space:pre;overflow-x:auto\">{}</pre>",
                lines.join("\n")
            )
        }
        Block::List(items) => {
            let items: String =
                items.iter().map(|item| format!("<li>{}</li>", prose(item))).collect();
            format!("<ul style=\"margin:.3em 0\">{items}</ul>")
        }
        Block::Replay(steps) => replay::replay(&steps.frames),
        Block::Trace(steps) => trace(steps),
        Block::Graph(states) => graph(states),
    }
}

fn banner(banner: &Banner) -> String {
    let colour = banner.tone.colour();
    let sign = match banner.tone {
        Tone::Complete | Tone::Holds => "✓",
        Tone::Blocked => "⊘",
        Tone::Diverges => "↺",
        Tone::Unfinished => "…",
        Tone::Fails => "✗",
    };
    format!(
        "<div class=\"derivant-{}\" style=\"margin:.2em 0 .5em;padding:.25em .7em;overflow-wrap:anywhere;\
         border-left:3px solid rgb({colour});background:rgba({colour},.1)\">\
         <b style=\"color:rgb({colour});margin-right:.6em\">{sign} {}</b> {}</div>",
        banner.tone.word(),
        escape(&banner.word),
        prose(&banner.text)
    )
}

/// Rows of three cells, set right, centre and left.
fn aligned(rows: impl Iterator<Item = [String; 3]>) -> String {
    let rows = rows.map(|[left, sign, right]| {
        format!(
            "<div style=\"display:table-row\">\
             <div style=\"{CELL};text-align:right;white-space:nowrap\">{left}</div>\
             <div style=\"{CELL};text-align:center;white-space:nowrap;padding:0 .45em\">{sign}</div>\
             <div style=\"{CELL};overflow-wrap:anywhere\">{right}</div></div>"
        )
    });
    spaced(&format!("display:table;{MATH_FONT};font-size:1.15em"), &rows.collect::<String>())
}

fn equation(equation: &Equation) -> Vec<[String; 3]> {
    let mut rows: Vec<[String; 3]> = Vec::new();
    let mut is_line_closed = true;
    for alternative in &equation.alternatives {
        let remark = alternative.remark.as_deref().map(|remark| {
            let remark = formula(&markdown::line(remark).to_math());
            format!("<span style=\"{QUIET};font-size:.9em;margin-left:1.5em\">{remark}</span>")
        });
        let form = formula(&alternative.form) + remark.as_deref().unwrap_or_default();
        match rows.last_mut() {
            None => rows.push([formula(&equation.left), formula(&equation.sign), form]),
            Some(row) if !is_line_closed && remark.is_none() => {
                row[2] += &format!(" \u{a0}|\u{a0} {form}")
            }
            Some(_) => rows.push([String::new(), "|".into(), form]),
        }
        is_line_closed = remark.is_some();
    }
    rows
}

fn legend(entries: &[(Math, Math)]) -> String {
    aligned(entries.iter().enumerate().map(|(index, (name, meaning))| {
        let lead = if index == 0 { "where\u{2002}" } else { "" };
        [format!("{lead}{}", formula(name)), "=".into(), formula(meaning)]
    }))
}

fn rule(rule: &Rule) -> String {
    let premise = |premise| {
        format!("<span style=\"display:inline-block;margin:0 .7em\">{}</span>", formula(premise))
    };
    let premises: String = rule.premises.iter().map(premise).collect();
    let label = rule.label.as_deref().map(escape).unwrap_or_default();
    let (tint, change) = rule.change.map_or_else(Default::default, |change| {
        let colour = Tone::colour(match change {
            Change::Added => Tone::Complete,
            Change::Removed | Change::Replaced => Tone::Fails,
            Change::Changed => Tone::Unfinished,
        });
        let word = format!(" <b style=\"color:rgb({colour})\">{}</b>", change.word());
        (format!(";background:rgba({colour},.1);border-radius:4px;padding:.3em .6em"), word)
    });
    format!(
        "<div class=\"derivant-rule\" style=\"display:inline-table;vertical-align:bottom;\
         margin:.5em 2em .5em 0;{MATH_FONT};font-size:1.15em{tint}\">\
         <div style=\"display:table-cell;text-align:center\"><div>{premises}</div>\
         <div style=\"border-top:1px solid;padding:0 .2em\">{}</div></div>\
         <div style=\"display:table-cell;vertical-align:bottom;white-space:nowrap;{LABEL_FONT};\
         padding:0 0 1.55em .4em\">{label}{change}</div></div>",
        formula(&rule.conclusion)
    )
}

fn table(header: &[Text], rows: &[Vec<Text>]) -> String {
    let row = |tag: &str, cells: &[Text]| {
        let style = "text-align:left;vertical-align:baseline;max-width:none";
        let cells =
            cells.iter().map(|cell| format!("<{tag} style=\"{style}\">{}</{tag}>", prose(cell)));
        format!("<tr>{}</tr>", cells.collect::<String>())
    };
    let head = if header.is_empty() {
        String::new()
    } else {
        format!("<thead>{}</thead>", row("th", header))
    };
    let body: String = rows.iter().map(|cells| row("td", cells)).collect();
    let table = format!(
        "<table style=\"margin:0;font-size:1em;table-layout:auto\">{head}<tbody>{body}</tbody></table>"
    );
    spaced("overflow-x:auto", &table)
}

/// Columns that do not fit beside each other move down.
fn side_by_side(columns: &[(Text, Vec<Block>)]) -> String {
    let columns = columns.iter().map(|(caption, body)| {
        format!(
            "<div style=\"display:inline-block;vertical-align:top;max-width:100%;margin:0 2em .5em 0\">\
             <div style=\"font-weight:600;border-bottom:1px solid rgba(128,128,128,.5);margin-bottom:.5em\">{}</div>{}</div>",
            prose(caption),
            blocks(body)
        )
    });
    spaced("", &columns.collect::<String>())
}

fn trace(trace: &Trace) -> String {
    let has_room = trace.has_room_for_names();
    let lead = |step: &Step| {
        let (rule, arrow) = step.named_arrow(has_room);
        rule.spaced(arrow)
    };
    let widest = trace.steps.iter().map(|step| Ruler::Ems.width(&lead(step))).fold(0.0, f32::max);
    let margin = widest.min(20.0) + 1.0;
    let line = |lead: &Math, target: &Math| {
        format!(
            "<span style=\"display:table;{MATH_FONT};font-size:1.15em;line-height:1.7\">\
             <span style=\"{CELL};text-align:right;width:{margin:.1}em;min-width:{margin:.1}em;\
             padding-right:.6em\">{}</span><span style=\"{CELL};overflow-wrap:anywhere\">{}</span></span>",
            formula(lead),
            formula(target)
        )
    };
    let mut html = line(&Math::default(), &trace.start);
    for step in &trace.steps {
        if step.skipped > 0 {
            html += &line(&Math::symbol("⋮"), &Math::words(&step.gap()).marked(Mark::Quiet));
        }
        let handle = if step.detail.is_empty() { "" } else { "▸" };
        let target = step.state.annotate(step.target.clone());
        let row = line(&lead(step), &target.spaced(Math::symbol(handle).marked(Mark::Quiet)));
        html += &match step.detail.as_slice() {
            [] => row,
            detail => format!(
                "<details style=\"margin:0\"><summary title=\"Show or hide this step's derivation\" \
                 style=\"display:block;cursor:pointer\">{row}</summary><div style=\"margin-left:1em;\
                 padding-left:1em;border-left:2px solid rgba(128,128,128,.35)\">{}</div></details>",
                blocks(detail)
            ),
        };
    }
    format!("<div class=\"derivant-trace\" style=\"margin:.5em 0\">{html}</div>")
}

fn graph(states: &Graph) -> String {
    let (drawing, key) = graph::in_full(states, Ruler::Ems);
    let image = drawing.map(|drawing| spaced("overflow:auto", &picture::image(&drawing)));
    image.unwrap_or_default() + &blocks(&key)
}
