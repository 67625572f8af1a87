//! Printing and then parsing is the identity, and no parenthesis can be spared.

use derivant_core::Value;
use fastrand::Rng;

use crate::fixture::{C, LAMBDA, Language, ML, spell, structure};

/// Each production has a terminal of its own, or is one of a few notorious shapes.
fn random_grammar(rng: &mut Rng) -> Vec<String> {
    let mut signs = vec![
        "+", "-", "*", "<", "<=", "&&", "!", "?", ";", ".", "mod", "to", "λ", "^", "@", "=", "of",
    ];
    rng.shuffle(&mut signs);
    let has_chain = rng.bool();
    let mut category = |name: &str, other: &str, count: usize, mut productions: Vec<String>| {
        let mut notorious = vec![
            "E E",
            "'if' E 'then' E",
            "'if' E 'then' E 'else' E",
            "'(' E ',' E ')'",
            "E '[' E ']'",
            "'-' E",
        ];
        rng.shuffle(&mut notorious);
        for _ in 0..count {
            let shapes = [
                "E '_' E",
                "E '_' E",
                "'_' E",
                "E '_'",
                "'_' Symbol ':' E",
                "E '_' E ':' E",
                "'_' O",
                "O '_' E",
                "'{' E '_' O '}'",
            ];
            let mut shape =
                shapes[rng.usize(..shapes.len())].replace('_', signs.pop().expect("enough signs"));
            if name == "Exp" && rng.u8(..3) == 0 {
                shape = notorious.pop().map_or(shape, String::from);
            }
            let annotation = ["@left", "@left", "@right", "@right", "@none", ""][rng.usize(..6)];
            let level = if annotation.is_empty() { String::new() } else { rng.u8(..4).to_string() };
            let shape = shape.replace('E', name).replace('O', other);
            if !productions.iter().any(|known| known.starts_with(&format!("{shape}  "))) {
                productions.push(format!("{shape}  {annotation} {level}"));
            }
        }
        format!("{name} = {}", productions.join(" | "))
    };
    let leaves = if has_chain {
        vec!["Int".into(), "Aux".into()]
    } else {
        vec!["Int".into(), "Symbol".into()]
    };
    vec![
        category("Exp", "Aux", 7, leaves),
        category("Aux", "Exp", 3, vec!["Bool".into(), "String".into()]),
    ]
}

/// Whether the term has any spelling: the one with every parenthesis must read back.
fn is_expressible(language: &Language, term: &Value) -> bool {
    language.parse(&spell(term, &mut || ["( ", " )"])).is_ok_and(|read| read == *term)
}

/// The printed text without one pair of parentheses, for each pair.
fn with_one_pair_fewer(text: &str) -> Vec<String> {
    let (mut open, mut texts) = (Vec::new(), Vec::new());
    for (at, c) in text.char_indices() {
        if c == '(' {
            open.push(at);
        } else if let Some(start) = open.pop_if(|_| c == ')') {
            texts.push(format!("{} {} {}", &text[..start], &text[start + 1..at], &text[at + 1..]));
        }
    }
    texts
}

/// How many terms were tried.
fn check(
    grammar: &[impl AsRef<str> + std::fmt::Debug],
    terms: usize,
    depth: i32,
    rng: &mut Rng,
) -> usize {
    let language = Language::new(grammar);
    let terms = (0..terms).filter_map(|_| language.generate(&language.ty, depth, rng));
    let mut tried = 0;
    for term in terms.filter(|term| is_expressible(&language, term)) {
        let text = language.print(&term);
        let read =
            language.parse(&text).map(|read| structure(&read)).map_err(|error| error.message);
        assert_eq!(read, Ok(structure(&term)), "`{text}` in {grammar:#?}");
        for shorter in with_one_pair_fewer(&text) {
            let is_same = language.parse(&shorter).is_ok_and(|read| read == term);
            assert!(!is_same, "`{text}` could be `{shorter}` in {grammar:#?}");
        }
        tried += 1;
    }
    tried
}

#[test]
fn natural_grammars() {
    let mut rng = Rng::with_seed(1);
    assert_eq!(check(&LAMBDA, 200, 5, &mut rng), 200);
    assert!(check(&ML, 300, 3, &mut rng) > 290);
    assert!(check(&C, 300, 5, &mut rng) > 290);
}

#[test]
fn generated_grammars() {
    let mut rng = Rng::with_seed(2);
    let tried: usize = (0..100).map(|_| check(&random_grammar(&mut rng), 10, 3, &mut rng)).sum();
    assert!(tried > 950, "only {tried} terms have a spelling");
}

/// Annotations choose among the readings of a text, and leave exactly one where levels differ.
#[test]
fn distinct_levels_give_every_operator_text_one_reading() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let mut levels: Vec<u8> = (0..7).collect();
        rng.shuffle(&mut levels);
        let shapes = [
            "Exp '+' Exp",
            "Exp '*' Exp",
            "Exp Exp",
            "'not' Exp",
            "'λ' Symbol '.' Exp",
            "Exp '!'",
            "Exp '?'",
        ];
        let productions = shapes.iter().zip(levels).map(|(shape, level)| {
            format!("{shape} {} {level}", if rng.bool() { "@left" } else { "@right" })
        });
        let grammar = [format!("Exp = Symbol | {}", productions.collect::<Vec<_>>().join(" | "))];
        let language = Language::new(&grammar);
        for _ in 0..10 {
            let text =
                spell(&language.generate(&language.ty, 4, &mut rng).unwrap(), &mut || ["", ""]);
            let read =
                language.parse(&text).unwrap_or_else(|error| panic!("{grammar:?} {error:?}"));
            assert_eq!(spell(&read, &mut || ["", ""]), text);
            assert!(!language.print(&read).contains('('), "{text} in {grammar:?}");
        }
    }
}
