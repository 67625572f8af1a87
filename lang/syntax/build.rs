//! Generates the parser, after declaring the keywords and signs that lalrpop wants listed.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{env, fs};

/// An error lists what was expected in this order, after the keywords.
const SIGNS: &str = r"
    <rule> <inference> <clause> <operation> <expression> ( call( ) [ update[ ] block{ } {} {| |}
    ⟨ ⟩ , ; . ... : = ? _ ∅ |- ==> --> -- => -> <- <: := \ \\ -| arm| (<) (>) >> | & ! == != <
    <= > >= ∈ ∉ ⊆ :: ++ ∪ ∩ + - * / % @left @right @none @bind @var @tex @arrow
";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src/grammar.lalrpop");
    let grammar = fs::read_to_string("src/grammar.lalrpop")?;
    let is_word = |text: &&str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_lowercase());
    let keywords: BTreeSet<_> = grammar.split('"').filter(is_word).collect();
    let keywords = keywords.iter().map(|word| format!("{word:?} => Kind::Keyword({word:?}), "));
    let signs = SIGNS.split_whitespace().map(|sign| format!("{sign:?} => Kind::Sign({sign:?}), "));
    // On one line, so that lalrpop's errors have the grammar's own line numbers.
    let terminals = keywords.chain(signs).collect::<String>() + "//";
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("grammar.lalrpop"), grammar.replace("// TERMINALS", &terminals))?;
    lalrpop::Configuration::new().set_out_dir(&out).process_dir(&out)
}
