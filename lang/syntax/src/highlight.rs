//! What each piece of the text is, for colouring it and for finding the word at a cursor.

use std::ops::Range;

use derivant_base::{SourceId, limits};

use crate::token::{AsideKind, Token, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Keyword,
    Name,
    Number,
    String,
    Terminal,
    /// Text in backticks.
    Program,
    Label,
    RuleLine,
    /// `@left`, `@allow unused` and the like.
    Annotation,
    Operator,
    Punctuation,
    Comment,
    Doc,
    Invalid,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub class: Class,
    pub range: Range<usize>,
}

/// Everything but the white space, in order. A word is a keyword only where it acts as one.
pub fn highlight(text: &str) -> Vec<Highlight> {
    if text.len() > limits::CELL_BYTES {
        return Vec::new();
    }
    let tokens = crate::read(text, SourceId::default()).1.tokens;
    let mut pieces: Vec<Highlight> = Vec::new();
    let mut braces_end = 0;
    for (index, token) in tokens.list.iter().enumerate() {
        let range = match token.kind {
            TokenKind::Label => tokens.span_of(&(index..tokens.skip(index))).range(),
            _ => token.span.range(),
        };
        if token.is("{") {
            braces_end = braces_end.max(tokens.skip(index));
        }
        pieces.push(Highlight { class: class_of(token, index < braces_end), range });
    }
    pieces.extend(tokens.asides.iter().map(|aside| {
        let class = match aside.kind {
            AsideKind::Comment => Class::Comment,
            AsideKind::Doc => Class::Doc,
            AsideKind::Allow => Class::Annotation,
        };
        Highlight { class, range: aside.span.range() }
    }));
    pieces.sort_by_key(|piece| piece.range.start);
    pieces.dedup_by(|later, earlier| later.range.start < earlier.range.end);
    pieces
}

fn class_of(token: &Token, is_in_braces: bool) -> Class {
    match token.kind {
        TokenKind::Word(_) => Class::Name,
        TokenKind::Keyword(_) if is_in_braces => Class::Name,
        TokenKind::Keyword(_) => Class::Keyword,
        TokenKind::Number => Class::Number,
        TokenKind::String => Class::String,
        TokenKind::Terminal => Class::Terminal,
        TokenKind::Quotation => Class::Program,
        TokenKind::Label => Class::Label,
        TokenKind::Line => Class::RuleLine,
        TokenKind::Other(_) if !is_in_braces => Class::Invalid,
        TokenKind::Invalid => Class::Invalid,
        TokenKind::Sign(sign) if sign.starts_with('@') => Class::Annotation,
        TokenKind::Sign("," | ";" | ":" | "." | "...") => Class::Punctuation,
        _ if token.opens() || token.closes() => Class::Punctuation,
        _ => Class::Operator,
    }
}

/// The name, keyword, label or terminal that holds the cursor or ends at it. In `=name=>`, the name.
pub fn word_at(text: &str, cursor: usize) -> Option<Highlight> {
    let words = highlight(text).into_iter().filter_map(|piece| {
        let written = &text[piece.range.clone()];
        let name = written.trim_matches(['=', '>']);
        match piece.class {
            Class::Name | Class::Keyword | Class::Label | Class::Terminal => Some(piece),
            Class::Operator if written.starts_with('=') && crate::is_name(name) => {
                let start = piece.range.start + 1;
                Some(Highlight { class: Class::Name, range: start..start + name.len() })
            }
            _ => None,
        }
    });
    words
        .take_while(|word| word.range.start <= cursor)
        .last()
        .filter(|word| cursor <= word.range.end)
}
