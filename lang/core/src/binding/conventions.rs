//! What a program's grammars, taken together, say about names.

use std::cell::RefCell;

use derivant_base::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Variable;
use crate::{Binder, Ctor, Expr, ExprKind, Id, Item, Program, Type, Value, VarInfo};

pub struct Conventions {
    pub(super) program: Program,
    /// The terminals, which would not read back as names.
    pub(super) words: FxHashSet<Name>,
    /// The subsets that have variables as members. Only there can a substitution break a bound.
    pub(super) open_subsets: Vec<Id>,
    /// Each category's production for a variable.
    variables: Vec<Ctor>,
    /// The sorts that some hole has.
    sorts: FxHashSet<Id>,
    /// Each with its category.
    binders: Vec<(Id, &'static Binder)>,
    is_bound: RefCell<FxHashMap<(Id, Id), bool>>,
}

impl Conventions {
    pub fn of(program: &Program) -> Conventions {
        let has_variable = |id: &Id| program.cases_of(*id).iter().any(|(it, _)| it.is_variable());
        let open_subsets = program.domains().map(|domain| domain.id).filter(has_variable).collect();
        let mut words = FxHashSet::default();
        let (mut variables, mut sorts, mut binders) =
            (Vec::new(), FxHashSet::default(), Vec::new());
        for variant in program.domains().flat_map(|domain| domain.variants()) {
            let ctor = variant.ctor;
            for item in ctor.production().iter().flat_map(|production| &production.items) {
                if let Item::Terminal(word) = item {
                    words.insert(Name::new(word.as_str().trim()));
                }
            }
            variables.extend(ctor.is_variable().then_some(ctor));
            sorts.extend(ctor.occurrences().iter().map(|occurrence| occurrence.sort));
            binders.extend(ctor.binders().iter().map(|binder| (ctor.owner, binder)));
        }
        let (program, is_bound) = (program.clone(), RefCell::default());
        Conventions { program, words, open_subsets, variables, sorts, binders, is_bound }
    }

    pub fn has_binders(&self) -> bool {
        !self.binders.is_empty()
    }

    /// The sort of a category's variables.
    pub fn sort_of(&self, category: Id) -> Option<Id> {
        self.variables.iter().find(|ctor| ctor.owner == category)?.sort_at(0)
    }

    /// The category of a substitution's replacement, where that is evident.
    pub(super) fn category_of(&self, replacement: &Expr, vars: &[VarInfo]) -> Option<Id> {
        let evident = match &replacement.kind {
            ExprKind::Var(var) => match vars.get(var.index as usize).map(|it| it.ty.expanded()) {
                Some(Type::Named(id, _)) => Some(self.program.root_of(*id)),
                _ => None,
            },
            ExprKind::Const(value) => value.ctor().map(|ctor| ctor.owner),
            ExprKind::Construct(ctor, _) => Some(ctor.owner),
            _ => None,
        };
        evident.or(if let [only] = self.variables[..] { Some(only.owner) } else { None })
    }

    /// Whether substituting a term of this sort leaves none of its occurrences, and changes no other.
    pub(super) fn is_replaced_whole(&self, sort: Id) -> bool {
        self.variables.iter().filter(|ctor| ctor.sort_at(0) == Some(sort)).count() == 1
            && self.bound_with(Some(sort)) == [sort]
    }

    /// Whether the values of a type may hold a constructor that passes the test.
    pub(super) fn may_hold(&self, ty: &Type, test: impl Fn(Ctor) -> bool) -> bool {
        self.program.reaches(ty, |ty| match ty {
            Type::Named(id, _) => self
                .program
                .domain(*id)
                .is_none_or(|it| it.variants().iter().any(|it| test(it.ctor))),
            Type::Parameter(_) | Type::Computation(_) | Type::Unknown(_) | Type::Error => true,
            _ => false,
        })
    }

    /// A sort and those that a binder binds along with it; with none, all that are bound.
    pub(super) fn bound_with(&self, sort: Option<Id>) -> Vec<Id> {
        let together = self.binders.iter().map(|(_, binder)| &binder.sorts);
        let together = together.filter(|sorts| sort.is_none_or(|sort| sorts.contains(&sort)));
        let mut sorts: Vec<Id> = together.flatten().copied().chain(sort).collect();
        sorts.sort_unstable();
        sorts.dedup();
        sorts.retain(|other| Some(*other) == sort || self.has_occurrences(*other));
        sorts
    }

    /// Whether any hole has this sort.
    pub fn has_occurrences(&self, sort: Id) -> bool {
        self.sorts.contains(&sort)
    }

    /// Whether the language of a category has a binder for a sort. Where it has none, a hole such
    /// as an assignment's target is only a symbol.
    pub fn is_bound(&self, category: Id, sort: Id) -> bool {
        let holds = |outer, inner| {
            let is_inner = |ty: &Type| matches!(ty, Type::Named(id, _) if *id == inner);
            self.program.reaches(&Type::named(outer), is_inner)
        };
        *self.is_bound.borrow_mut().entry((category, sort)).or_insert_with(|| {
            let mut binders = self.binders.iter().filter(|(_, it)| it.sorts.contains(&sort));
            binders.any(|(owner, _)| holds(*owner, category) || holds(category, *owner))
        })
    }

    /// The variable of which a hole of `node` is an occurrence.
    #[inline]
    pub(super) fn occurrence(&self, node: &Value, hole: usize) -> Option<Variable> {
        let (variable, ctor) = (Variable::at(node, hole)?, node.ctor()?);
        (ctor.is_variable() || self.is_bound(ctor.owner, variable.sort)).then_some(variable)
    }
}
