//! Each file in `errors/` holds texts, separated by two blank lines, whose errors are a snapshot.

use std::fmt::Write;

use derivant_base::{Label, SourceId};
use derivant_syntax::ast::{DefinitionKind, StatementKind};
use derivant_syntax::parse;

use crate::sketch::list;

fn underline(text: &str, label: &Label, mark: &str) -> String {
    let range = label.span.range();
    let line_start = text[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[line_start..].lines().next().unwrap_or("");
    let indent = " ".repeat(text[line_start..range.start].chars().count());
    let width = text[range].lines().next().map_or(1, |part| part.chars().count());
    format!("  | {line}\n  | {indent}{} {}", mark.repeat(width), label.text).trim_end().to_owned()
}

fn report(texts: &str) -> String {
    let mut out = String::new();
    for text in texts.trim_end().split("\n\n\n") {
        let errors = parse(text, SourceId(1)).diagnostics;
        assert!(!errors.is_empty(), "no error in {text}");
        _ = writeln!(out, "{text}\n");
        for error in errors {
            _ = writeln!(
                out,
                "error[{}]: {}\n{}",
                error.code,
                error.message,
                underline(text, &error.primary, "^")
            );
            out.extend(error.secondary.iter().map(|label| underline(text, label, "-") + "\n"));
            out.extend(error.help.iter().map(|help| format!("  help: {help}\n")));
        }
        out.push_str("\n==========\n\n");
    }
    out
}

#[test]
fn rules() {
    insta::assert_snapshot!(report(include_str!("errors/rules.txt")));
}

#[test]
fn statements() {
    insta::assert_snapshot!(report(include_str!("errors/statements.txt")));
}

#[test]
fn expressions() {
    insta::assert_snapshot!(report(include_str!("errors/expressions.txt")));
}

#[test]
fn broken_definitions_keep_their_names_and_good_rules() {
    let text = "domain L = { nil | cons : Int };\nmetavar a, b : ;\nlet (x, y) = ;\n\
        system S : A ==> B =\n [[ A ]]: a ==> ;\n [[ B ]]: a ==> b;\nend";
    let parsed = parse(text, SourceId(1));
    assert_eq!(parsed.diagnostics.len(), 4);
    let kept = parsed.statements.iter().filter(|statement| statement.has_errors).map(|statement| {
        match &statement.kind {
            StatementKind::Broken(it) => (
                it.kind,
                list(&[it.names.clone(), it.tags.clone()].concat(), " ", |name| {
                    name.name.to_string()
                }),
            ),
            StatementKind::System(it) => (None, list(&it.rules, " ", crate::sketch::rule)),
            other => panic!("{other:?}"),
        }
    });
    assert_eq!(
        kept.collect::<Vec<_>>(),
        [
            (Some(DefinitionKind::Domain), "L nil cons".into()),
            (Some(DefinitionKind::Metavar), "a b".into()),
            (Some(DefinitionKind::Value), "x y".into()),
            (None, "[B]  / a <big> b".into()),
        ]
    );
}
