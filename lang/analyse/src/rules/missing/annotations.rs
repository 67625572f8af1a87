//! Types that are written in terms. The rule for `inl t as {T1 + T2}` demands a shape of one, just
//! as it might of the type that a premise gives, and `inl t as Bool` is meant to have no rule.

use derivant_core::{Ctor, Id, Item, Program, System, Type};
use rustc_hash::FxHashSet;

use crate::coverage::Gap;
use crate::shape::Head;

pub(super) struct Annotations<'p> {
    program: &'p Program,
    /// The domains whose values are terms, as those of an expression language's values can be.
    terms: FxHashSet<Id>,
    /// The domains of what the system says about a term.
    verdicts: Vec<Id>,
    is_typing: bool,
}

impl<'p> Annotations<'p> {
    pub fn new(program: &'p Program, system: &System, terms: &Type) -> Annotations<'p> {
        let terms = with_chains(program, terms);
        // A judgement that only says yes or no is given the type.
        let is_test = *system.signature.result().expanded() == Type::Bool;
        let (mut pending, mut verdicts) = (vec![system.signature.result()], Vec::new());
        pending.extend(is_test.then_some(system.signature.configuration()));
        while let Some(ty) = pending.pop() {
            verdicts.extend(program.owner(ty).filter(|id| !terms.contains(id)));
            if !ty.is_function() {
                pending.extend(ty.expanded().parts());
            }
        }
        let is_typing = system.is_typing;
        verdicts.retain(|id| is_typing || is_like_types(program, *id));
        Annotations { program, terms, verdicts, is_typing }
    }

    /// Whether these terms have no rule because of a type that is written in them.
    pub fn explain(&self, ctor: Ctor, fields: &[Gap]) -> bool {
        // An evaluator's `const v` holds a result too, but beside no subterm.
        let has_subterm = || {
            let members = self.program.fields(ctor).iter().flat_map(|field| field.ty.members());
            members.filter_map(|ty| self.program.owner(ty)).any(|id| self.terms.contains(&id))
        };
        fields.iter().any(|field| self.is_verdict(field)) && (self.is_typing || has_subterm())
    }

    fn is_verdict(&self, gap: &Gap) -> bool {
        match gap {
            Gap::Built(Head::Ctor(ctor), _) => self.verdicts.contains(&ctor.owner),
            Gap::Built(_, parts) => parts.iter().any(|part| self.is_verdict(part)),
            Gap::Any | Gap::Other(_) => false,
        }
    }
}

/// Types are built of smaller types and hold no numbers, unlike truth values, operators and data.
fn is_like_types(program: &Program, domain: Id) -> bool {
    let holds = |test: &dyn Fn(&Type) -> bool| {
        program.held_types(domain).any(|field| program.reaches(field, test))
    };
    holds(&|ty| program.owner(ty) == Some(domain)) && !holds(&|ty| *ty == Type::Int)
}

/// The domains of a type, and those that their one-hole productions and tags lead to.
fn with_chains(program: &Program, ty: &Type) -> FxHashSet<Id> {
    let (mut pending, mut found) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        pending.extend(ty.expanded().parts());
        let domain = program.owner(ty).filter(|id| found.insert(*id));
        let variants = domain.map_or(&[][..], |id| program.variants(id));
        let is_chain = |ctor: Ctor| ctor.production().is_none_or(|it| it.items == [Item::Hole]);
        let fields = variants.iter().filter(|it| is_chain(it.ctor)).flat_map(|it| &it.fields);
        pending.extend(fields.map(|field| &field.ty).filter(|ty| ty.members().len() == 1));
    }
    found
}
