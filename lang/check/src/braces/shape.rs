//! Lines up what is written in braces with the terminals and holes of a production.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::rc::Rc;

use derivant_base::{Span, deep};
use derivant_core::{Item, Production};
use derivant_syntax::ast::{self, ItemKind};
use rustc_hash::FxHashSet;

/// The items of one pair of braces in a row. Brackets that may be terminals are opened up.
pub(super) struct Row<'a> {
    pub tokens: Vec<Token<'a>>,
    /// Whether terminals are in quotes, so that every word is a hole.
    pub is_quoted: bool,
}

pub(super) struct Token<'a> {
    /// What it would be as a terminal, if it can be one.
    pub text: Option<Cow<'a, str>>,
    /// What it would be in a hole, and the token that comes after that.
    pub item: Option<(&'a ast::Item, usize)>,
    pub is_joined: bool,
}

/// What fills a hole.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    Whole(&'a ast::Item),
    /// The rest of a word, after a terminal such as the `μ` of `μx`.
    Suffix(&'a ast::Item, usize),
    /// A minus and the number that it touches.
    Negative(&'a ast::Item, &'a ast::Item),
    /// The items that spell a production with no holes.
    Constant(&'static Production, Span),
}

/// The productions with no holes that may be spelt out in one hole.
pub(super) type Constants = Rc<[&'static Production]>;

/// Which brackets the grammar has among its terminals.
#[derive(Clone, Copy, Default)]
pub(super) struct Brackets {
    pub round: bool,
    pub curly: bool,
}

/// A token, and how many bytes of it have been read.
type Cursor = (usize, usize);

impl<'a> Row<'a> {
    pub fn new(items: &'a [ast::Item], brackets: Brackets) -> Row<'a> {
        let is_quoted = items.iter().any(|item| matches!(item.kind, ItemKind::Terminal(_)));
        let mut row = Row { tokens: Vec::new(), is_quoted };
        row.extend(items, if is_quoted { Brackets::default() } else { brackets }, 0);
        row
    }

    fn extend(&mut self, items: &'a [ast::Item], brackets: Brackets, depth: usize) {
        // No one production nests its own brackets deeper than this.
        const DEEPEST: usize = 3;
        for item in items {
            let place = self.tokens.len();
            let text = self.terminal_text(item);
            self.tokens.push(Token { text, item: None, is_joined: item.is_joined });
            let inside = match &item.kind {
                ItemKind::Group(group) if brackets.round => Some(("(", &group.items, ")")),
                ItemKind::Braces(braces) if brackets.curly => Some(("{", &braces.items, "}")),
                _ => None,
            };
            if let Some((open, inside, close)) = inside.filter(|_| depth < DEEPEST) {
                self.tokens[place].text = Some(open.into());
                deep(|| self.extend(inside, brackets, depth + 1));
                self.tokens.push(Token { text: Some(close.into()), item: None, is_joined: true });
            }
            self.tokens[place].item = Some((item, self.tokens.len()));
        }
    }

    fn terminal_text(&self, item: &'a ast::Item) -> Option<Cow<'a, str>> {
        match &item.kind {
            ItemKind::Terminal(text) => Some(text.as_str().into()),
            _ if self.is_quoted => None,
            ItemKind::Word(text) => Some(text.as_str().into()),
            ItemKind::Punctuation(letter) => Some(letter.to_string().into()),
            ItemKind::Int(number) if number.bits() <= 64 => Some(number.to_string().into()),
            _ => None,
        }
    }

    /// Whether the production is worth trying with constants in its holes.
    pub fn may_hold_constants(&self, production: &Production) -> bool {
        let starts_alike = match production.items.first() {
            Some(Item::Terminal(text)) => self.after_terminal((0, 0), text.as_str()).is_some(),
            _ => true,
        };
        !self.is_quoted && production.items.len() > 1 && starts_alike
    }

    /// What fills each hole, if the row has the shape of the production. `constants` has an entry
    /// for each hole, or none at all.
    pub fn pieces(
        &self,
        production: &Production,
        constants: &[Constants],
    ) -> Option<Vec<Piece<'a>>> {
        let is_epsilon = production.items.is_empty()
            && matches!(&self.tokens[..], [only] if matches!(only.text.as_deref(), Some("" | "ε" | "ϵ")));
        if is_epsilon {
            return Some(Vec::new());
        }
        let mut pieces =
            self.line_up(&production.items, constants, (0, 0), &mut FxHashSet::default())?;
        pieces.reverse();
        Some(pieces)
    }

    /// The pieces for the rest of a production, last first. `tried` holds the dead ends.
    fn line_up(
        &self,
        items: &[Item],
        constants: &[Constants],
        place: Cursor,
        tried: &mut FxHashSet<(usize, Cursor)>,
    ) -> Option<Vec<Piece<'a>>> {
        deep(|| match items {
            [] => (place == (self.tokens.len(), 0)).then(Vec::new),
            [Item::Terminal(text), rest @ ..] => {
                self.line_up(rest, constants, self.after_terminal(place, text.as_str())?, tried)
            }
            [Item::Hole, rest @ ..] => {
                let (own, later) = match constants {
                    [] => (&[][..], constants),
                    [own, later @ ..] => {
                        tried.insert((rest.len(), place)).then_some((&**own, later))?
                    }
                };
                let spelt = own.iter().filter_map(|constant| self.constant(place, constant));
                let mut choices: Vec<_> = self.piece(place).into_iter().chain(spelt).collect();
                choices.sort_by_key(|(_, next)| Reverse(*next));
                choices.into_iter().find_map(|(piece, next)| {
                    let mut pieces = self.line_up(rest, later, (next, 0), tried)?;
                    pieces.push(piece);
                    Some(pieces)
                })
            }
        })
    }

    /// The production as a piece, and the token after it, if it is spelt out from here.
    fn constant(
        &self,
        start: Cursor,
        production: &'static Production,
    ) -> Option<(Piece<'a>, usize)> {
        let end = production.items.iter().try_fold(start, |place, item| match item {
            Item::Terminal(text) => self.after_terminal(place, text.as_str()),
            Item::Hole => None,
        });
        let ((first, 0), (next, 0)) = (start, end?) else { return None };
        let spans = self.tokens[first..next].iter().filter_map(|token| Some(token.item?.0.span));
        Some((Piece::Constant(production, spans.reduce(Span::to)?), next))
    }

    fn after_terminal(&self, (mut index, mut offset): Cursor, terminal: &str) -> Option<Cursor> {
        if self.is_quoted {
            let is_it = self.tokens.get(index)?.text.as_deref() == Some(terminal);
            return is_it.then_some((index + 1, 0));
        }
        for word in terminal.split_whitespace() {
            let mut rest = word;
            while !rest.is_empty() {
                let token = self.tokens.get(index)?;
                let text = token.text.as_deref()?.get(offset..)?;
                if rest.len() < word.len() && !token.is_joined {
                    return None;
                }
                if let Some(after) = rest.strip_prefix(text) {
                    (rest, index, offset) = (after, index + 1, 0);
                } else if text.starts_with(rest) && may_split(rest, &text[rest.len()..]) {
                    (rest, offset) = ("", offset + rest.len());
                } else {
                    return None;
                }
            }
        }
        Some((index, offset))
    }

    fn piece(&self, (index, offset): Cursor) -> Option<(Piece<'a>, usize)> {
        let (item, next) = self.tokens.get(index)?.item?;
        let number = || {
            let (number, after) = self.tokens.get(next)?.item?;
            (number.is_joined && matches!(number.kind, ItemKind::Int(_))).then_some((number, after))
        };
        match &item.kind {
            _ if offset > 0 => Some((Piece::Suffix(item, offset), next)),
            ItemKind::Terminal(_) => None,
            ItemKind::Punctuation('-') if number().is_some() => {
                number().map(|(number, after)| (Piece::Negative(item, number), after))
            }
            _ => Some((Piece::Whole(item), next)),
        }
    }
}

/// A word may be cut only after a letter of another alphabet, as `μx` is.
fn may_split(terminal: &str, rest: &str) -> bool {
    !terminal.ends_with(|letter: char| letter.is_ascii()) && rest.starts_with(char::is_alphabetic)
}
