//! Any text can be read with any grammar, and what is read prints as text that reads the same.
//!
//! An input is a grammar, a backtick, and program text. Each line of the grammar is a category,
//! `A` to `D`, in a form that survives mutation: `I | S | A + A @l6 | if B then A`.

#![no_main]

use derivant_base::{SourceId, Span};
use derivant_check::{Declaration, Metavars, Scope, check_definitions};
use derivant_core::{Home, Id, Program, Type};
use derivant_notation::{Parsed, ProgramText, Reading, Splice, Tree, parse, text};

const CATEGORIES: [&str; 4] = ["A", "B", "C", "D"];

fn item(word: &str) -> String {
    match word.as_bytes() {
        b"I" => "Int".into(),
        b"S" => "Symbol".into(),
        b"T" => "String".into(),
        b"F" => "Bool".into(),
        b"|" | [b'A'..=b'D'] => word.into(),
        [b'@', b'l', level] => format!("@left {}", level % 16),
        [b'@', b'r', level] => format!("@right {}", level % 16),
        [b'@', b'n', level] => format!("@none {}", level % 16),
        _ => format!("'{}'", word.replace('~', " ")),
    }
}

/// The grammar, if the checker accepts it.
fn define(grammar: &str) -> Option<Program> {
    let lines = grammar.lines().chain(["I"; 4]);
    let source = CATEGORIES.iter().zip(lines).map(|(name, line)| {
        let items: Vec<String> = line.split_whitespace().map(item).collect();
        format!("syntax {name} = {};\n", items.join(" "))
    });
    let parsed = derivant_syntax::parse(&source.collect::<String>(), SourceId(1));
    if !parsed.diagnostics.is_empty() {
        return None;
    }
    let group = Declaration::of_each(&parsed.statements, &mut Metavars::default(), Home::User);
    let mut scope = Scope::with_prelude();
    check_definitions(&mut scope, &group);
    group.iter().all(|one| scope.program.get(one.key).is_some()).then_some(scope.program)
}

fn read(program: &Program, text: &str, splices: &[Splice], ty: Option<&Type>) -> Parsed {
    let span = Span::new(SourceId(2), 0..text.len());
    let parsed = parse(program, &ProgramText { text, span, splices }, ty);
    if let Err(error) = &parsed.result {
        assert!(text.get(error.span.range()).is_some(), "{error:?} is not in the text");
    }
    parsed
}

libfuzzer_sys::fuzz_target!(|input: &str| {
    let Some((grammar, source)) = input.split_once('`') else { return };
    let Some(program) = define(grammar) else { return };
    let splice = |(at, _)| Splice { range: at..at + 2, ty: None };
    let splices: Vec<Splice> = source.match_indices("$v").map(splice).collect();
    let ty = Type::named(Id::user("A"));
    read(&program, source, &splices, None);
    if let Ok(Reading { tree: Tree::Const(term), .. }) =
        read(&program, source, &splices, Some(&ty)).result
    {
        let printed = text(&program, &term).expect("a small term prints");
        let again = read(&program, &printed, &[], Some(&ty)).result;
        let is_same = matches!(&again, Ok(Reading { tree: Tree::Const(it), .. }) if *it == term);
        assert!(is_same, "{term:?} prints as `{printed}`, which reads as {again:?}");
    }
});
