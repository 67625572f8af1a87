//! Frames that a lecturer steps through, made of `details` alone.
//!
//! A window one frame high shows the top of a stack. Each frame is preceded by a closed `details`
//! that holds the next, so opening it pushes the frame out of the window. Its buttons hang from
//! its bottom edge: "Next" is in the window while it is closed, and "Back" while exactly one
//! frame is open inside it. So both stay under the pointer from step to step.

use super::{blocks, tree};
use crate::measure::Ruler;
use crate::{Block, Text};

const TOOLBAR: f32 = 2.4;
const BUTTON: &str = "position:absolute;width:5em;line-height:1.7;text-align:center;\
    border:1px solid rgba(128,128,128,.6);border-radius:4px;background:rgba(128,128,128,.12)";

pub(super) fn replay(frames: &[Vec<Block>]) -> String {
    let height = (TOOLBAR + frames.iter().map(|frame| height_of(frame)).fold(0.0, f32::max)).ceil();
    let mut html = String::new();
    for (index, frame) in frames.iter().enumerate().rev() {
        if !html.is_empty() {
            html = format!(
                "<details style=\"position:relative;margin:0\"><summary style=\"display:block;\
                 position:absolute;z-index:3;left:5.6em;bottom:-1.9em;width:5.2em;height:1.9em;\
                 cursor:pointer;outline:none\"><span style=\"{BUTTON};left:0;top:0\">Next ▸</span>\
                 <span style=\"{BUTTON};left:-5.6em;top:-{height}em\">◂ Back</span>\
                 </summary>{html}</details>"
            );
        }
        html += &format!(
            "<div class=\"derivant-frame\" style=\"height:{height}em\">\
             <div style=\"height:{TOOLBAR}em;line-height:1.9;padding-left:11.6em;opacity:.65\">{} of {}</div>\
             <div style=\"height:{:.1}em;overflow:auto\">{}</div></div>",
            index + 1,
            frames.len(),
            height - TOOLBAR,
            blocks(frame)
        );
    }
    format!(
        "<div class=\"derivant-replay\" style=\"position:relative;height:{height}em;overflow:hidden\">{html}</div>"
    )
}

/// An estimate, in ems. A frame that turns out taller scrolls.
fn height_of(frame: &[Block]) -> f32 {
    let lines = |text: &Text| 1.65 * (Ruler::Ems.width(&text.to_math()) / 52.0).ceil();
    let heights = frame.iter().map(|block| match block {
        Block::Tree(derivation) => tree::height(derivation) + 1.0,
        Block::Legend(entries) => 1.8 * entries.len() as f32,
        Block::List(items) => items.iter().map(lines).sum(),
        Block::Paragraph(text) | Block::Note(text) | Block::Heading(text) => lines(text),
        Block::Banner(banner) => lines(&banner.text) + 0.6,
        _ => 4.0,
    });
    heights.map(|height| height + 0.6).sum()
}
