//! A syntactic category and everything that it reaches, compiled once and cached.

mod build;
mod forget;
mod lexicon;
mod precedence;
mod sets;
mod sign;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Ctor, Domain, Id, Precedence, Program, Type};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

pub(crate) use self::build::category_of;
use self::forget::UnaryLevels;
pub(crate) use self::lexicon::{Lexicon, fold, is_glyph, is_word_part, is_word_start};
pub(crate) use self::precedence::{Context, Order, Verdict};
pub(crate) use self::sign::is_signed;
use crate::parse::Table;

/// What a hole holds, as far as parsing cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Int,
    Symbol,
    String,
    Bool,
    /// A type that has no written form in program text.
    Other,
    Category(usize),
}

impl Sort {
    const PRIMITIVES: [Sort; 5] = [Sort::Int, Sort::Symbol, Sort::String, Sort::Bool, Sort::Other];

    fn index(self) -> usize {
        match self {
            Sort::Int => 0,
            Sort::Symbol => 1,
            Sort::String => 2,
            Sort::Bool => 3,
            Sort::Other => 4,
            Sort::Category(category) => Sort::PRIMITIVES.len() + category,
        }
    }
}

/// A kind of token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lexeme {
    End,
    Terminal(usize),
    Literal(Sort),
    Splice(Sort),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Element {
    Terminal(usize),
    Hole(Sort),
}

impl Element {
    pub fn category(self) -> Option<usize> {
        match self {
            Element::Hole(Sort::Category(category)) => Some(category),
            _ => None,
        }
    }
}

pub(crate) struct Production {
    pub ctor: Ctor,
    pub category: usize,
    pub elements: Vec<Element>,
    pub hole_types: Vec<Type>,
    pub precedence: Option<Precedence>,
    /// Whether it starts with an operand: a hole of its own category, give or take chains.
    pub opens_left: bool,
    pub opens_right: bool,
    /// Whether it reads like the tail of another production, as `- e` does of `e - e`.
    pub is_tail: bool,
    /// The productions that this one continues, as `if … then … else …` does `if … then …`.
    pub continues: Vec<usize>,
}

impl Production {
    /// A production that is one hole and nothing else.
    pub fn is_chain(&self) -> bool {
        matches!(self.elements[..], [Element::Hole(_)])
    }

    pub fn holes(&self) -> impl Iterator<Item = (usize, Sort)> {
        self.elements.iter().enumerate().filter_map(|(place, element)| match element {
            Element::Hole(sort) => Some((place, *sort)),
            Element::Terminal(_) => None,
        })
    }
}

pub(crate) struct Category {
    pub id: Id,
    pub productions: Range<usize>,
    is_annotated: bool,
    unary_levels: Option<UnaryLevels>,
    /// The categories that stand for this one through chain productions, and itself.
    chains: FixedBitSet,
    /// The categories with which a phrase of this one can end, and itself.
    endings: FixedBitSet,
    /// A production that matches no text and does not depend on this category's doing so.
    pub empty: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Grammar {
    /// The first is the one that the grammar was compiled for.
    pub categories: Vec<Category>,
    pub productions: Vec<Production>,
    pub lexicon: Lexicon,
    by_id: FxHashMap<Id, usize>,
    by_ctor: FxHashMap<Ctor, usize>,
    /// The productions that are a minus and one operand.
    negations: Vec<usize>,
    /// The lexemes that can start, and that can follow, each sort.
    first: Vec<FixedBitSet>,
    follow: Vec<FixedBitSet>,
    /// Every domain that was looked up, and what was found.
    sources: BTreeMap<Id, Option<Rc<Domain>>>,
    pub table: RefCell<Table>,
}

thread_local! {
    static CACHE: RefCell<FxHashMap<Option<Id>, Rc<Grammar>>> = RefCell::default();
}

const MOST_CACHED: usize = 256;

impl Grammar {
    /// The grammar of a category or, with none, the one that has only literals.
    pub fn of(program: &Program, root: Option<Id>) -> Result<Rc<Grammar>, Halt> {
        let cached = CACHE.with_borrow(|cache| cache.get(&root).cloned());
        if let Some(grammar) = cached.filter(|grammar| grammar.is_current(program)) {
            return Ok(grammar);
        }
        let grammar = Rc::new(Grammar::build(program, root)?);
        CACHE.with_borrow_mut(|cache| {
            if cache.len() >= MOST_CACHED {
                cache.clear();
            }
            cache.insert(root, Rc::clone(&grammar));
        });
        Ok(grammar)
    }

    fn is_current(&self, program: &Program) -> bool {
        self.sources.iter().all(|(id, domain)| {
            program.domain(*id).map(Rc::as_ptr) == domain.as_ref().map(Rc::as_ptr)
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = Id> {
        self.sources.keys().copied()
    }

    pub fn production_of(&self, ctor: Ctor) -> Option<usize> {
        self.by_ctor.get(&ctor).copied()
    }

    fn productions_in(&self, category: usize) -> &[Production] {
        &self.productions[self.categories[category].productions.clone()]
    }

    pub fn sorts(&self) -> impl Iterator<Item = Sort> + use<> {
        Sort::PRIMITIVES.into_iter().chain((0..self.categories.len()).map(Sort::Category))
    }

    /// The sort of a type; `None` for a category that this grammar does not reach.
    pub fn sort_of(&self, program: &Program, ty: &Type) -> Option<Sort> {
        match category_of(program, ty, |_| ()) {
            Some(id) => self.by_id.get(&id).copied().map(Sort::Category),
            None => Some(build::primitive_sort(ty)),
        }
    }

    /// Whether a phrase of `inner` is, through chain productions, one of `outer`.
    pub fn includes(&self, outer: usize, inner: usize) -> bool {
        self.categories[outer].chains.contains(inner)
    }

    pub fn is_nullable(&self, element: Element) -> bool {
        element.category().is_some_and(|category| self.categories[category].empty.is_some())
    }

    /// Numbers the lexemes, for sets of them.
    pub fn bit(&self, lexeme: Lexeme) -> usize {
        let sorts = 1 + self.lexicon.terminals.len();
        match lexeme {
            Lexeme::End => 0,
            Lexeme::Terminal(terminal) => 1 + terminal,
            Lexeme::Literal(sort) => sorts + 2 * sort.index(),
            Lexeme::Splice(sort) => sorts + 2 * sort.index() + 1,
        }
    }

    pub fn first(&self, sort: Sort) -> &FixedBitSet {
        &self.first[sort.index()]
    }

    pub fn follow(&self, sort: Sort) -> &FixedBitSet {
        &self.follow[sort.index()]
    }
}
