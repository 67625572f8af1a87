//! Collects the productions that a category reaches, and works out how they relate.

use std::rc::Rc;

use derivant_base::{Halt, watch};
use derivant_core::{Domain, DomainKind, Id, Item, Program, Type, Variant};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Category, Element, Grammar, Lexicon, Production, Sort, sets};

/// The category that a type is, or is a subset of. `read` hears of every domain looked up.
pub(crate) fn category_of(program: &Program, ty: &Type, mut read: impl FnMut(Id)) -> Option<Id> {
    let mut current = ty;
    let mut seen = Vec::new();
    let mut id = loop {
        match current {
            Type::Alias(id, _, meaning) => {
                read(*id);
                current = meaning;
            }
            Type::Named(id, _) => break *id,
            _ => return None,
        }
    };
    while !seen.contains(&id) {
        read(id);
        seen.push(id);
        match &program.domain(id)?.kind {
            DomainKind::Category(_) => return Some(id),
            DomainKind::Subset { parent, .. } => id = *parent,
            DomainKind::Alias(_) | DomainKind::Union(_) => break,
        }
    }
    None
}

pub(super) fn primitive_sort(ty: &Type) -> Sort {
    match ty.expanded() {
        Type::Int => Sort::Int,
        Type::Symbol => Sort::Symbol,
        Type::String => Sort::String,
        Type::Bool => Sort::Bool,
        _ => Sort::Other,
    }
}

pub(super) fn grammar(program: &Program, root: Option<Id>) -> Result<Grammar, Halt> {
    let mut grammar = Collector::new(program).collect(root)?;
    grammar.close_categories()?;
    grammar.relate_productions()?;
    grammar.find_unary_levels();
    grammar.find_negations();
    sets::find_empty(&mut grammar)?;
    grammar.first = sets::first(&grammar)?;
    grammar.follow = sets::follow(&grammar)?;
    grammar.lexicon.finish(&grammar.productions);
    Ok(grammar)
}

struct Collector<'a> {
    program: &'a Program,
    found: Vec<Id>,
    numbers: FxHashMap<Id, usize>,
    read: Vec<Id>,
    lexicon: Lexicon,
}

impl Collector<'_> {
    fn new(program: &Program) -> Collector<'_> {
        let (found, numbers, read) = Default::default();
        Collector { program, found, numbers, read, lexicon: Lexicon::new() }
    }

    fn collect(mut self, root: Option<Id>) -> Result<Grammar, Halt> {
        let (mut categories, mut productions) = (Vec::new(), Vec::new());
        let program = self.program;
        if let Some(root) = root {
            self.read.push(root);
            self.number(root);
        }
        while let Some(&id) = self.found.get(categories.len()) {
            let start = productions.len();
            for variant in program.domain(id).map(Rc::as_ref).map_or(&[][..], Domain::variants) {
                watch::poll()?;
                productions.extend(self.production(variant, categories.len()));
            }
            let (chains, endings) = Default::default();
            let is_annotated = productions[start..].iter().any(|p| p.precedence.is_some());
            let productions = start..productions.len();
            categories.push(Category {
                id,
                productions,
                is_annotated,
                unary_levels: None,
                chains,
                endings,
                empty: None,
            });
        }
        self.read.sort_unstable();
        self.read.dedup();
        Ok(Grammar {
            by_ctor: productions.iter().zip(0..).map(|(p, index)| (p.ctor, index)).collect(),
            categories,
            productions,
            lexicon: self.lexicon,
            sources: self.read.into_iter().map(|id| (id, program.domain(id).cloned())).collect(),
            ..Grammar::default()
        })
    }

    fn number(&mut self, id: Id) -> usize {
        *self.numbers.entry(id).or_insert_with(|| {
            self.found.push(id);
            self.found.len() - 1
        })
    }

    fn sort(&mut self, ty: &Type) -> Sort {
        match category_of(self.program, ty, |id| self.read.push(id)) {
            Some(id) => Sort::Category(self.number(id)),
            None => primitive_sort(ty),
        }
    }

    fn production(&mut self, variant: &Variant, category: usize) -> Option<Production> {
        let written = variant.ctor.production()?;
        let mut fields = variant.fields.iter();
        let mut elements = Vec::new();
        for item in &written.items {
            elements.extend(match item {
                Item::Terminal(text) => self.lexicon.add(text.as_str()).map(Element::Terminal),
                Item::Hole => Some(Element::Hole(self.sort(&fields.next()?.ty))),
            });
        }
        Some(Production {
            ctor: variant.ctor,
            category,
            elements,
            hole_types: variant.fields.iter().map(|field| field.ty.clone()).collect(),
            precedence: written.precedence,
            opens_left: false,
            opens_right: false,
            is_tail: false,
            continues: Vec::new(),
        })
    }
}

impl Grammar {
    fn close_categories(&mut self) -> Result<(), Halt> {
        let last = |production: &Production| production.elements.last()?.category();
        for start in 0..self.categories.len() {
            watch::poll()?;
            self.categories[start].chains = self.reach(start, |p| last(p).filter(|_| p.is_chain()));
            self.categories[start].endings = self.reach(start, last);
        }
        Ok(())
    }

    fn reach(&self, start: usize, step: impl Fn(&Production) -> Option<usize>) -> FixedBitSet {
        let mut reached = FixedBitSet::with_capacity(self.categories.len());
        let mut pending = vec![start];
        while let Some(category) = pending.pop() {
            if !reached.put(category) {
                pending.extend(self.productions_in(category).iter().filter_map(&step));
            }
        }
        reached
    }

    fn relate_productions(&mut self) -> Result<(), Halt> {
        for index in 0..self.productions.len() {
            let production = &self.productions[index];
            let is_operand = |edge: Option<&Element>| {
                let hole = edge.and_then(|edge| edge.category()).filter(|_| !production.is_chain());
                hole.is_some_and(|hole| self.are_kin(hole, production.category))
            };
            let elements = &production.elements;
            let (left, right) = (is_operand(elements.first()), is_operand(elements.last()));
            let production = &mut self.productions[index];
            (production.opens_left, production.opens_right) = (left, right);
        }
        let relations = self.overlaps()?;
        for (production, relation) in self.productions.iter_mut().zip(relations) {
            (production.is_tail, production.continues) = relation;
        }
        Ok(())
    }

    pub(super) fn are_kin(&self, one: usize, other: usize) -> bool {
        self.includes(one, other) || self.includes(other, one)
    }

    /// For each production, its `is_tail` and `continues`.
    fn overlaps(&self) -> Result<Vec<(bool, Vec<usize>)>, Halt> {
        let all = || self.productions.iter().enumerate();
        let tails: FxHashSet<_> = all()
            .filter(|(_, p)| p.opens_left)
            .map(|(_, p)| (p.category, &p.elements[1..]))
            .collect();
        let whole: FxHashMap<_, _> =
            all().map(|(index, p)| ((p.category, &p.elements[..]), index)).collect();
        let mut relations = Vec::new();
        for Production { category, elements, precedence, .. } in &self.productions {
            let is_tail = matches!(elements.first(), Some(Element::Terminal(_)))
                && tails.contains(&(*category, elements));
            let mut continues = Vec::new();
            for length in 2..elements.len() {
                watch::poll()?;
                let short = whole.get(&(*category, &elements[..length])).copied();
                continues.extend(short.filter(|short| {
                    precedence.is_some() || self.productions[*short].precedence.is_some()
                }));
            }
            relations.push((is_tail, continues));
        }
        Ok(relations)
    }
}
