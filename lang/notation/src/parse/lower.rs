//! Turns a parse tree into values, and checks the holes that hold subsets.

use derivant_base::{Halt, Name, deep, limits, watch};
use derivant_core::{DomainKind, Id, Pattern, PatternKind, Type, Value};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::phrase::{PhraseId, PhraseKind};
use super::{Problem, Text, TextError, Tree};
use crate::grammar::{Sort, fold};

pub(super) struct Lowering<'a> {
    text: &'a Text<'a>,
    /// Only empty phrases are shared, but those may be shared exponentially.
    empties: FxHashMap<PhraseId, Value>,
    members: FxHashMap<(Id, PhraseId), bool>,
    /// Splices that must be in a subset for the phrase around them to be in one.
    narrowed: Vec<(PhraseId, Id)>,
}

impl<'a> Lowering<'a> {
    pub fn new(text: &'a Text<'a>) -> Lowering<'a> {
        let (empties, members, narrowed) = Default::default();
        Lowering { text, empties, members, narrowed }
    }

    pub fn checked_tree(&mut self, root: PhraseId, ty: &Type) -> Result<Tree, TextError> {
        let (text, phrases) = (self.text, &self.text.phrases);
        let halted = |halt| text.halted(halt);
        let mut pending = vec![(root, ty, 0)];
        while let Some((id, ty, depth)) = pending.pop() {
            watch::poll().map_err(halted)?;
            let phrase = phrases.get(id);
            let span = || text.span(&text.range(&phrase.tokens));
            let Some(production) = text.production(id) else { continue };
            if phrase.has_splice && depth >= limits::NESTING {
                return Err(Problem::SpliceTooDeep.at(span()));
            }
            if let Type::Named(subset, _) = *ty.expanded()
                && text.program.is_subset(subset)
                && !self.is_member(id, subset).map_err(halted)?
            {
                return Err(Problem::NotInSubset(subset).at(span()));
            }
            if !phrase.tokens.is_empty() {
                let holes = phrases.children(id).iter().zip(&production.hole_types);
                pending.extend(holes.rev().map(|(child, ty)| (*child, ty, depth + 1)));
            }
        }
        let narrowed = std::mem::take(&mut self.narrowed).into_iter().collect();
        self.tree(root, ty, &narrowed).map_err(halted)
    }

    fn tree(
        &mut self,
        id: PhraseId,
        ty: &Type,
        narrowed: &FxHashMap<PhraseId, Id>,
    ) -> Result<Tree, Halt> {
        let phrases = &self.text.phrases;
        match phrases.get(id).kind {
            PhraseKind::Splice(index) => {
                let expected = narrowed.get(&id).copied().map_or_else(|| ty.clone(), Type::named);
                Ok(Tree::Splice { index, expected })
            }
            PhraseKind::Production(production) if phrases.get(id).has_splice => {
                let production = &self.text.grammar.productions[production];
                let holes = phrases.children(id).iter().zip(&production.hole_types);
                let holes = holes.map(|(child, ty)| deep(|| self.tree(*child, ty, narrowed)));
                Ok(Tree::Construct(production.ctor, holes.collect::<Result<_, _>>()?))
            }
            _ => self.value(id).map(Tree::Const),
        }
    }

    /// A splice becomes a symbol that spells it, which is good only for printing.
    pub fn value(&mut self, id: PhraseId) -> Result<Value, Halt> {
        watch::poll()?;
        let text = self.text;
        let phrase = text.phrases.get(id);
        let written = || &text.source.text[text.range(&phrase.tokens)];
        let production = match phrase.kind {
            PhraseKind::Literal(Sort::String) => {
                let raw = text.source.raw_range(&text.range(&phrase.tokens));
                return Ok(string(&text.source.raw[raw]));
            }
            PhraseKind::Literal(Sort::Int) => return integer(written()),
            PhraseKind::Literal(Sort::Bool) => return Ok(Value::bool(written() == "true")),
            PhraseKind::Literal(_) | PhraseKind::Splice(_) => return Ok(symbol(written())),
            PhraseKind::Production(production) => &text.grammar.productions[production],
        };
        if let Some(known) = self.empties.get(&id) {
            return Ok(known.clone());
        }
        let fields = text.phrases.children(id).iter().map(|child| deep(|| self.value(*child)));
        let value = Value::construct(production.ctor, fields.collect::<Result<Vec<_>, _>>()?);
        if phrase.tokens.is_empty() {
            self.empties.insert(id, value.clone());
        }
        Ok(value)
    }

    fn is_member(&mut self, id: PhraseId, subset: Id) -> Result<bool, Halt> {
        watch::poll()?;
        let phrase = self.text.phrases.get(id);
        if let PhraseKind::Splice(_) = phrase.kind {
            self.narrowed.push((id, subset));
            return Ok(true);
        }
        let domain = self.text.program.domain(subset).map(|domain| &domain.kind);
        let Some(DomainKind::Subset { parent, cases, .. }) = domain else { return Ok(true) };
        if let Some(known) = self.members.get(&(subset, id)) {
            return Ok(*known);
        }
        // This ends the search where subsets are defined by one another.
        self.members.insert((subset, id), false);
        let mut is_member = false;
        for case in cases {
            let mark = self.narrowed.len();
            is_member = deep(|| Ok(self.matches(id, case)? && self.is_member(id, *parent)?))?;
            if is_member {
                break;
            }
            self.narrowed.truncate(mark);
        }
        if is_member && phrase.has_splice {
            self.members.remove(&(subset, id));
        } else {
            self.members.insert((subset, id), is_member);
        }
        Ok(is_member)
    }

    fn matches(&mut self, id: PhraseId, pattern: &Pattern) -> Result<bool, Halt> {
        let text = self.text;
        let head = text.production(id).map(|production| production.ctor);
        match &pattern.kind {
            PatternKind::Member(subset, inner) => {
                Ok(self.is_member(id, *subset)? && self.matches(id, inner)?)
            }
            PatternKind::Construct(ctor, fields) if head == Some(*ctor) => {
                for (child, field) in text.phrases.children(id).iter().zip(fields) {
                    if !deep(|| self.matches(*child, field))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            PatternKind::Const(constant) if head.is_none() || head == constant.ctor() => {
                Ok(!text.phrases.get(id).has_splice && self.value(id)? == *constant)
            }
            PatternKind::Wildcard | PatternKind::Bind(_) => Ok(true),
            _ => Ok(false),
        }
    }
}

pub(super) fn symbol(written: &str) -> Value {
    Value::symbol(Name::new(&written.chars().map(fold).collect::<String>()))
}

fn integer(written: &str) -> Result<Value, Halt> {
    if let Ok(small) = written.parse() {
        return Ok(Value::int(small));
    }
    let plain: String = written.chars().map(fold).collect();
    // A digit is more than three bits, so this spares the slow reading of a hopeless number.
    let may_fit = plain.trim_start_matches(['-', '0']).len() as u64 <= limits::INTEGER_BITS / 3;
    let number = may_fit.then(|| plain.parse::<BigInt>().ok()).flatten();
    number
        .filter(|number| number.bits() <= limits::INTEGER_BITS)
        .map(Value::big)
        .ok_or(Halt::IntegerSize)
}

/// `written` includes its quotes.
fn string(written: &str) -> Value {
    let mut chars = written.trim_end_matches(super::source::is_invisible).chars();
    chars.next();
    chars.next_back();
    let mut text = String::new();
    while let Some(c) = chars.next() {
        match (c, (c == '\\').then(|| chars.next()).flatten()) {
            ('\r', _) if chars.as_str().starts_with('\n') => {}
            (_, None) => text.push(c),
            (_, Some('n')) => text.push('\n'),
            (_, Some('t')) => text.push('\t'),
            (_, Some('r')) => text.push('\r'),
            (_, Some(escaped)) if matches!(fold(escaped), '\\' | '"' | '\'') => text.push(escaped),
            (_, Some('u')) if let Some((coded, rest)) = code_point(chars.as_str()) => {
                text.push(coded);
                chars = rest.chars();
            }
            (_, Some(other)) => text.extend([c, other]),
        }
    }
    Value::string(text.nfc().collect::<String>())
}

/// The character that `{3bb}` stands for, and the text after it.
fn code_point(text: &str) -> Option<(char, &str)> {
    let digits = text.strip_prefix('{')?;
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_hexdigit());
    let code = u32::from_str_radix(&digits[..digits.len() - rest.len()], 16).ok()?;
    Some((char::from_u32(code)?, rest.strip_prefix('}')?))
}
