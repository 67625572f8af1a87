//! The manual's examples are cases too. Each page is one session.

use derivant_session::Cell;
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use crate::cases::faults;
use crate::harness::{Notebook, files};

#[test]
fn every_example_runs_as_it_says() {
    let mut all = Vec::new();
    for (path, page) in [files("docs", "md"), files("README.md", "md")].concat() {
        let mut notebook = Notebook::new();
        for (event, range) in Parser::new(&page).into_offset_iter() {
            let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { continue };
            if info.split_whitespace().next() != Some("derivant") {
                continue;
            }
            let lines: Vec<_> = page[range.clone()].lines().collect();
            let text = lines[1..lines.len() - 1].join("\n");
            let first_line = page[..range.start].matches('\n').count() + 2;
            let found = faults(&mut notebook, &Cell { first_line, ..Cell::new(&text) });
            all.extend(
                found.iter().map(|fault| format!("{}:{first_line}: {fault}", path.display())),
            );
        }
    }
    assert!(all.is_empty(), "\n{}", all.join("\n"));
}
