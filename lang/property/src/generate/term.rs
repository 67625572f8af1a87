//! A generated value together with the choices that made it, which can then be made differently.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::rc::Rc;

use derivant_base::{deep, preorder};
use derivant_core::{Value, View};
use rustc_hash::FxBuildHasher;

use super::atoms::SMALL_INTEGER;
use super::shape::{Build, Shape};
use super::{Generator, functions};

#[derive(Clone)]
pub(crate) struct Term(Rc<TermInfo>);

pub(crate) struct TermInfo {
    pub shape: Shape,
    /// Which of the shape's alternatives it is.
    pub(super) choice: usize,
    pub parts: Vec<Term>,
    pub value: Value,
    /// Its constructors, and the entries of its lists and sets.
    pub size: usize,
    /// How many [`subterms`](Term::subterms) it has.
    pub(super) nodes: usize,
    /// Lower for what a reader would call simpler.
    pub weight: usize,
    /// Unlike a value's hash, it tells apart terms that differ only in their bound names.
    pub fingerprint: u64,
}

impl Deref for Term {
    type Target = TermInfo;

    fn deref(&self) -> &TermInfo {
        &self.0
    }
}

impl Term {
    pub fn values(&self) -> Vec<Value> {
        self.parts.iter().map(|part| part.value.clone()).collect()
    }

    /// The term and all within it, each before its parts.
    pub fn subterms(&self) -> Vec<&Term> {
        preorder([self], |term| term.parts.iter()).collect()
    }

    /// Whether it holds an integer beyond those that are tried one by one.
    pub fn has_large_integer(&self) -> bool {
        let is_large = |n: i64| n.unsigned_abs() > SMALL_INTEGER.into();
        self.subterms().iter().any(|term| matches!(term.value.view(), View::Int(n) if is_large(n)))
    }

    /// Identifies the choices at its top `levels` levels.
    pub fn outline(&self, levels: usize) -> u64 {
        let own = FxBuildHasher.hash_one((self.shape, self.choice));
        let parts = self.parts.iter().filter(|_| levels > 1);
        parts.fold(own, |hash, part| mix(hash, part.outline(levels - 1)))
    }
}

fn mix(hash: u64, more: u64) -> u64 {
    let product = u128::from(hash ^ 0x9e37_79b9_7f4a_7c15) * u128::from(more.rotate_left(23) | 1);
    (product >> 64) as u64 ^ product as u64 ^ more
}

impl Generator {
    pub(super) fn term(&self, shape: Shape, choice: usize, parts: Vec<Term>) -> Term {
        let alternative = &self.shapes[shape][choice];
        let is_atom = matches!(alternative.build, Build::Atom(_));
        let (mut size, mut weight) = if is_atom {
            (0, 4 * alternative.cost)
        } else {
            (alternative.cost, 256 * alternative.cost)
        };
        weight += 32 + choice.min(31);
        let mut fingerprint = FxBuildHasher.hash_one((shape, choice));
        for part in &parts {
            size += part.size;
            weight += part.weight;
            fingerprint = mix(fingerprint, part.fingerprint);
        }
        let value = build(&alternative.build, &parts);
        let nodes = 1 + parts.iter().map(|part| part.nodes).sum::<usize>();
        Term(Rc::new(TermInfo { shape, choice, parts, value, size, nodes, weight, fingerprint }))
    }

    /// The same value as a term of another shape, such as a subset, if it is one.
    pub(crate) fn convert(&self, term: &Term, shape: Shape) -> Option<Term> {
        if term.shape == shape {
            return Some(term.clone());
        }
        let build = &self.shapes[term.shape][term.choice].build;
        let alternatives = self.shapes[shape].iter().enumerate();
        alternatives
            .filter(|(_, it)| it.build == *build && it.fields.len() == term.parts.len())
            .find_map(|(choice, it)| {
                let parts = term
                    .parts
                    .iter()
                    .zip(&it.fields)
                    .map(|(part, &field)| deep(|| self.convert(part, field)));
                Some(self.term(shape, choice, parts.collect::<Option<_>>()?))
            })
    }

    /// Puts `new` for the subterm at this place among [`Term::subterms`].
    pub(crate) fn replace(&self, term: &Term, place: usize, new: &Term) -> Term {
        let mut passed = 0;
        self.rewrite(term, &mut |_| {
            passed += 1;
            (passed == place + 1).then(|| new.clone())
        })
    }

    /// Puts `new` for every occurrence of `old`.
    pub(crate) fn replace_all(&self, term: &Term, old: &Term, new: &Term) -> Term {
        self.rewrite(term, &mut |part| (part.fingerprint == old.fingerprint).then(|| new.clone()))
    }

    fn rewrite(&self, term: &Term, change: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        if let Some(changed) = change(term) {
            return changed;
        }
        let mut parts = None;
        for (index, part) in term.parts.iter().enumerate() {
            let new = deep(|| self.rewrite(part, change));
            if !Rc::ptr_eq(&new.0, &part.0) {
                parts.get_or_insert_with(|| term.parts.clone())[index] = new;
            }
        }
        parts.map_or_else(|| term.clone(), |parts| self.term(term.shape, term.choice, parts))
    }
}

fn build(build: &Build, parts: &[Term]) -> Value {
    let values = parts.iter().map(|part| part.value.clone());
    let value = |index: usize| parts[index].value.clone();
    match build {
        Build::Atom(atom) => atom.clone(),
        Build::Construct(ctor) => Value::construct(*ctor, values),
        Build::Tuple | Build::Absent | Build::Present => Value::tuple(values),
        Build::Cons => Value::cons(value(0), value(1)),
        Build::Insert => value(1).inserted(value(0)),
        Build::Update => value(2).updated(value(0), value(1)),
        Build::Table(keys) => {
            let present = keys.iter().zip(parts).filter(|(_, entry)| !entry.parts.is_empty());
            Value::map(present.map(|(key, entry)| (key.clone(), entry.value.clone())))
        }
        Build::Always => functions::cases(Vec::new(), value(0)),
        Build::Except => {
            let chain: Vec<&[Term]> =
                std::iter::successors(Some(parts), |link| Some(&link.get(2)?.parts[..])).collect();
            let (default, entries) = (&chain[chain.len() - 1][0], &chain[..chain.len() - 1]);
            let entries = entries.iter().map(|link| [link[0].value.clone(), link[1].value.clone()]);
            functions::cases(entries.collect(), default.value.clone())
        }
        Build::Probe => functions::probe(value(0), value(1)),
    }
}
