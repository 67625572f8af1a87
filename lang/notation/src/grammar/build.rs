//! Collects the productions that a category reaches, and works out how they relate.

use derivant_base::{Halt, reachable, watch};
use derivant_core::{DomainKind, Id, Item, Program, Type, Variant};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Category, Element, Grammar, Lexicon, Production, Sort};

/// The category that a type is, or is a subset of. `read` hears of every domain looked up.
pub(crate) fn category_of(
    program: &Program,
    mut ty: &Type,
    mut read: impl FnMut(Id),
) -> Option<Id> {
    while let Type::Alias(id, _, meaning) = ty {
        read(*id);
        ty = meaning;
    }
    let Type::Named(id, _) = ty else { return None };
    let ancestry = program.ancestry(*id);
    ancestry.iter().copied().for_each(read);
    let root = *ancestry.last()?;
    matches!(program.domain(root)?.kind, DomainKind::Category(_)).then_some(root)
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

impl Grammar {
    pub(super) fn build(program: &Program, root: Option<Id>) -> Result<Grammar, Halt> {
        let mut grammar = Grammar { lexicon: Lexicon::new(), ..Grammar::default() };
        if let Some(root) = root {
            grammar.sources.insert(root, program.domain(root).cloned());
            grammar.number(root);
        }
        grammar.collect(program)?;
        grammar.close_categories()?;
        grammar.relate_productions()?;
        grammar.find_unary_levels();
        grammar.find_negations();
        grammar.find_empty()?;
        grammar.find_first()?;
        grammar.find_follow()?;
        grammar.lexicon.finish(&grammar.productions);
        Ok(grammar)
    }

    /// Adds the productions of each category, and so the categories that their holes name.
    fn collect(&mut self, program: &Program) -> Result<(), Halt> {
        let mut next = 0;
        while let Some(&Category { id, .. }) = self.categories.get(next) {
            let start = self.productions.len();
            for variant in program.domain(id).into_iter().flat_map(|domain| domain.variants()) {
                watch::poll()?;
                let production = self.production(program, variant, next);
                self.productions.extend(production);
            }
            let category = &mut self.categories[next];
            category.productions = start..self.productions.len();
            category.is_annotated =
                self.productions[start..].iter().any(|p| p.precedence.is_some());
            next += 1;
        }
        self.by_ctor = self.productions.iter().zip(0..).map(|(p, index)| (p.ctor, index)).collect();
        Ok(())
    }

    fn number(&mut self, id: Id) -> usize {
        *self.by_id.entry(id).or_insert_with(|| {
            let (productions, is_annotated, unary_levels, chains, endings, empty) =
                Default::default();
            let new =
                Category { id, productions, is_annotated, unary_levels, chains, endings, empty };
            self.categories.push(new);
            self.categories.len() - 1
        })
    }

    fn hole(&mut self, program: &Program, ty: &Type) -> Element {
        let read = |id| drop(self.sources.insert(id, program.domain(id).cloned()));
        Element::Hole(match category_of(program, ty, read) {
            Some(id) => Sort::Category(self.number(id)),
            None => primitive_sort(ty),
        })
    }

    fn production(
        &mut self,
        program: &Program,
        variant: &Variant,
        category: usize,
    ) -> Option<Production> {
        let written = variant.ctor.production()?;
        let mut fields = variant.fields.iter();
        let mut elements = Vec::new();
        for item in &written.items {
            elements.extend(match item {
                Item::Terminal(text) => self.lexicon.add(text.as_str()).map(Element::Terminal),
                Item::Hole => Some(self.hole(program, &fields.next()?.ty)),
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
        reached.extend(reachable([start], |it| self.productions_in(it).iter().filter_map(&step)));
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
        self.find_overlaps()
    }

    pub(super) fn are_kin(&self, one: usize, other: usize) -> bool {
        self.includes(one, other) || self.includes(other, one)
    }

    /// Gives each production its `is_tail` and `continues`.
    fn find_overlaps(&mut self) -> Result<(), Halt> {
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
        for (production, relation) in self.productions.iter_mut().zip(relations) {
            (production.is_tail, production.continues) = relation;
        }
        Ok(())
    }
}
