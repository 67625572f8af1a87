//! What a variant changed in its parent.

use derivant_base::count;
use derivant_core::{Id, Program};
use derivant_render::{Block, Change, Document, Rule, Text, text};

use crate::definitions::header;
use crate::rule;

/// Rules are compared as they are shown. A changed rule follows the one that it replaces.
pub fn changes(program: &Program, parent: Id, variant: Id) -> Document {
    let (Some(old), Some(new)) = (program.system(parent), program.system(variant)) else {
        return Document::new();
    };
    let mut gone: Vec<Rule> = old.rules.iter().map(|one| rule(program, parent, one)).collect();
    let mut fresh: Vec<Rule> = new.rules.iter().map(|one| rule(program, variant, one)).collect();
    fresh.retain(|one| take(&mut gone, |other| other == one).is_none());
    let kept = new.rules.len() - fresh.len();
    let mut shown = Vec::new();
    for one in fresh {
        let replaced = take(&mut gone, |other| other.label.is_some() && other.label == one.label);
        let change = Some(if replaced.is_some() { Change::Changed } else { Change::Added });
        shown.extend(replaced.map(|old| Rule { change: Some(Change::Replaced), ..old }));
        shown.push(Rule { change, ..one });
    }
    shown.extend(gone.into_iter().map(|old| Rule { change: Some(Change::Removed), ..old }));
    let (parent, variant) = (Text::code(parent.to_string()), Text::code(variant.to_string()));
    let summary = match (shown.is_empty(), kept) {
        (true, _) => text![variant, " has the same rules as ", parent, "."],
        (false, 0) => text![variant, " keeps no rule of ", parent, " as it was."],
        (false, _) => {
            text![variant, format!(" keeps {} of ", count(kept as u64, "rule")), parent, "."]
        }
    };
    let headers =
        Block::Equations([old, new].map(|it| header(program, it.id, &it.signature)).into());
    let mut document = Document::from(vec![headers, Block::Paragraph(summary)]);
    document.extend((!shown.is_empty()).then_some(Block::Rules(shown)));
    document
}

fn take(rules: &mut Vec<Rule>, is_wanted: impl Fn(&Rule) -> bool) -> Option<Rule> {
    rules.iter().position(is_wanted).map(|index| rules.remove(index))
}
