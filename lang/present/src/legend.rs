//! Short names for long values, as in the figures of Stoughton's Dops paper.

use derivant_base::{Name, deep, preorder};
use derivant_core::{Identified, Identity, Program, Stem, Type, Value, VarInfo, View};
use derivant_notation::{Class, Printer, Token, Tokens};
use rustc_hash::FxHashMap;

/// Past this, a value is printed where it stands, and cut short if need be.
const MOST_NAMES: usize = 150;

#[derive(Default)]
pub(crate) struct Legend {
    names: FxHashMap<Key, Stem>,
    /// In the order in which they were named.
    values: Vec<(Stem, Value)>,
    explained: usize,
    /// The metavariable that a rule first called a value by.
    hints: FxHashMap<Key, Stem>,
    used: FxHashMap<Name, usize>,
}

/// Values that are spelt alike share a name, but huge ones are not worth comparing.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Small(Identified),
    /// Its address, which stays in use once the value has a name.
    Huge(Option<usize>),
}

impl Key {
    fn of(value: &Value) -> Key {
        const MOST_PARTS: usize = 600;
        match preorder([value], Value::parts).nth(MOST_PARTS - 1) {
            None => Key::Small(Identity::Spelling.key(value.clone())),
            Some(_) => Key::Huge(value.address()),
        }
    }
}

/// Where a value is being printed, which decides how long it may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Setting {
    /// A tree grows wide quickly.
    Tree,
    /// It has a line to itself.
    Line,
    /// In the meaning of a name, where a program is spelt out unless it has a name already.
    Meaning,
}

impl Legend {
    pub fn hint(&mut self, vars: &[VarInfo], bindings: &[Option<Value>]) {
        for (var, value) in vars.iter().zip(bindings) {
            let stem = var.name.as_str().split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
            if let Some(value) = value.as_ref().filter(|value| !value.parts().is_empty())
                && !stem.is_empty()
            {
                self.hints
                    .entry(Key::of(value))
                    .or_insert(Stem { name: stem.into(), tex: var.tex });
            }
        }
    }

    /// A metavariable declared for the value's domain is the best hint.
    pub fn hint_type(&mut self, program: &Program, value: &Value, ty: &Type) {
        if let (Type::Pair(first_type, second_type), Some((first, second))) =
            (ty.expanded(), value.as_pair())
        {
            deep(|| self.hint_type(program, first, first_type));
            deep(|| self.hint_type(program, second, second_type));
        } else if let Type::Alias(id, ..) = ty
            && let Some(stem) = program.domain(*id).and_then(|domain| domain.metavariables.first())
        {
            self.hints.insert(Key::of(value), *stem);
        }
    }

    pub fn name(&mut self, program: &Program, value: &Value, setting: Setting) -> Option<Tokens> {
        let kind = Kind::of(value)?;
        let may_be_short = setting == Setting::Line && kind == Kind::Term;
        let name = match self.names.get(&Key::of(value)) {
            Some(name) if !may_be_short => *name,
            _ if !is_longer(program, value, kind.longest(setting)?) => return None,
            Some(name) => *name,
            None if self.values.len() >= MOST_NAMES => return None,
            None => self.give_name(program, value, kind),
        };
        Some(Tokens(vec![Token::Text(Class::Metavariable(name.tex), name.name.to_string())]))
    }

    fn give_name(&mut self, program: &Program, value: &Value, kind: Kind) -> Stem {
        let declared = || {
            let (ctor, _) = value.as_construct()?;
            program.domain(ctor.owner)?.metavariables.first().copied()
        };
        let fallback = Stem { name: kind.letter().into(), tex: None };
        // Rules call their results by many letters, but are steady about functions.
        let hinted = self
            .hints
            .get(&Key::of(value))
            .copied()
            .filter(|_| kind != Kind::Closure || value.as_function().is_some());
        let stem = declared().or(hinted).unwrap_or(fallback);
        let number = self.used.entry(stem.name).or_default();
        *number += 1;
        let name = Stem { name: Name::new(&format!("{}{number}", stem.name)), ..stem };
        self.names.insert(Key::of(value), name);
        self.values.push((name, value.clone()));
        name
    }

    /// The next name whose meaning has not been shown.
    pub fn next_unexplained(&mut self) -> Option<(Stem, Value)> {
        let entry = self.values.get(self.explained)?;
        self.explained += 1;
        Some(entry.clone())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Map,
    Closure,
    Term,
    Data,
}

impl Kind {
    fn of(value: &Value) -> Option<Kind> {
        match value.view() {
            View::Function(function) if function.is_empty() => Some(Kind::Closure),
            View::Function(_) => Some(Kind::Map),
            View::Construct(ctor, _) if ctor.production().is_some() => Some(Kind::Term),
            View::Construct(_, [payload]) if holds_function(payload) => Some(Kind::Closure),
            View::Construct(..) | View::List(_) | View::Set(_) => Some(Kind::Data),
            _ => None,
        }
    }

    /// In characters; `None` if it never gets a name here.
    fn longest(self, setting: Setting) -> Option<usize> {
        match (self, setting) {
            (Kind::Closure, _) => Some(15),
            (Kind::Map, Setting::Line) => Some(60),
            (Kind::Map, _) => Some(12),
            (Kind::Term, Setting::Tree) => Some(32),
            (Kind::Data, Setting::Tree) => Some(44),
            (Kind::Term | Kind::Data, Setting::Line) => Some(160),
            (Kind::Term | Kind::Data, Setting::Meaning) => None,
        }
    }

    fn letter(self) -> &'static str {
        match self {
            Kind::Map => "s",
            Kind::Closure => "c",
            Kind::Term => "t",
            Kind::Data => "d",
        }
    }
}

/// A tag with an environment among its fields is taken for a closure.
fn holds_function(payload: &Value) -> bool {
    components(payload).any(|field| field.as_function().is_some())
}

/// The first parts of a tuple, the last of which holds the rest; anything else is its only part.
pub(crate) fn components(tuple: &Value) -> impl Iterator<Item = &Value> {
    const MOST: usize = 12;
    let rests = std::iter::successors(Some(tuple), |rest| Some(rest.as_pair()?.1));
    (1..=MOST).zip(rests).map(|(count, rest)| match rest.as_pair() {
        Some((first, _)) if count < MOST => first,
        _ => rest,
    })
}

fn is_longer(program: &Program, value: &Value, characters: usize) -> bool {
    let tokens = Printer::new(program).budget(2 * characters).value(value);
    tokens.is_elided() || tokens.to_string().chars().count() > characters
}
