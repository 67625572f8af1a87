//! The editors' token table is written by hand, so it can fall behind the parser.

use derivant_syntax::{RESERVED_WORDS, STATEMENT_WORDS};
use serde_json::Value;

#[test]
fn editors_colour_every_reserved_and_statement_word() {
    let table = include_str!("../../install/python/derivant/tokens.json");
    let table: Value = serde_json::from_str(table).unwrap();
    let coloured: Vec<_> = (table["root"].as_array().unwrap().iter())
        .filter(|rule| rule["token"] == "keyword")
        .flat_map(|rule| rule["match"].as_str().unwrap().split([':', '|', ')']))
        .collect();
    let words = RESERVED_WORDS.iter().chain(STATEMENT_WORDS);
    let missing: Vec<_> = words.filter(|word| !coloured.contains(word)).collect();
    assert!(missing.is_empty(), "add {missing:?} to tokens.json");
}
