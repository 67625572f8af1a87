use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{LazyLock, Mutex, PoisonError};

use derivant_base::Name;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Id;

/// A union's tag or a category's production, interned by its whole description.
///
/// So a value can be compared and substituted into without a program, and running a cell again
/// unchanged gives the same constructors.
#[derive(Clone, Copy, Debug)]
pub struct Ctor(&'static Entry);

/// A description, and what values ask of it most often.
#[derive(Debug)]
#[repr(align(8))]
struct Entry {
    info: CtorInfo,
    arity: usize,
    digest: u64,
    binds: bool,
    is_variable: bool,
    occurrences: Box<[Occurrence]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CtorInfo {
    /// The union or category. A subset has no constructors of its own.
    pub owner: Id,
    /// Its place among the owner's constructors.
    pub index: u32,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Has no field, or one: a payload of several parts is a tuple.
    Tag { name: Name, has_payload: bool },
    /// Has one field for each hole.
    Production(Production),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Production {
    pub items: Vec<Item>,
    pub precedence: Option<Precedence>,
    pub binders: Vec<Binder>,
    /// Whether this is its category's occurrence of a variable; it then has one `Symbol` hole.
    pub is_variable: bool,
    /// The `Symbol` holes that are written as metavariables, other than the binders' own.
    pub occurrences: Vec<Occurrence>,
    pub tex: Option<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Terminal(Name),
    Hole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Precedence {
    pub level: i64,
    pub associativity: Associativity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// `@bind x in e`, with holes numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Binder {
    pub name: usize,
    pub scope: Vec<usize>,
    /// The sorts of the occurrences that it binds.
    pub sorts: Vec<Id>,
}

/// A hole whose name can be bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Occurrence {
    pub hole: usize,
    /// The stem of the hole's metavariable. A variable written without one has its category here.
    pub sort: Id,
}

static TABLE: LazyLock<Mutex<FxHashMap<&'static CtorInfo, Ctor>>> = LazyLock::new(Mutex::default);

impl Ctor {
    pub fn new(info: CtorInfo) -> Ctor {
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = table.get(&info) {
            return *known;
        }
        let digest = FxBuildHasher.hash_one((info.owner.name, info.index));
        let (arity, binds, is_variable) = match &info.form {
            Form::Tag { has_payload, .. } => (usize::from(*has_payload), false, false),
            Form::Production(production) => (
                production.items.iter().filter(|item| **item == Item::Hole).count(),
                !production.binders.is_empty(),
                production.is_variable,
            ),
        };
        let occurrences = match &info.form {
            Form::Production(it) if !it.occurrences.is_empty() => it.occurrences.as_slice().into(),
            _ if is_variable => [Occurrence { hole: 0, sort: info.owner }].into(),
            _ => Box::default(),
        };
        let entry = Entry { info, arity, digest, binds, is_variable, occurrences };
        let ctor = Ctor(Box::leak(Box::new(entry)));
        table.insert(ctor.info(), ctor);
        ctor
    }

    #[inline]
    pub fn info(self) -> &'static CtorInfo {
        &self.0.info
    }

    #[inline]
    pub fn production(self) -> Option<&'static Production> {
        match &self.info().form {
            Form::Production(production) => Some(production),
            Form::Tag { .. } => None,
        }
    }

    #[inline]
    pub fn arity(self) -> usize {
        self.0.arity
    }

    #[inline]
    pub fn binders(self) -> &'static [Binder] {
        match self.production() {
            Some(production) if self.0.binds => &production.binders,
            _ => &[],
        }
    }

    #[inline]
    pub fn is_variable(self) -> bool {
        self.0.is_variable
    }

    /// The binder whose name is in this hole.
    pub fn binder_at(self, hole: usize) -> Option<&'static Binder> {
        self.binders().iter().find(|binder| binder.name == hole)
    }

    #[inline]
    pub fn occurrences(self) -> &'static [Occurrence] {
        &self.0.occurrences
    }

    /// The sort of the name in this hole, if it is an occurrence.
    #[inline]
    pub fn sort_at(self, hole: usize) -> Option<Id> {
        self.occurrences().iter().find(|it| it.hole == hole).map(|it| it.sort)
    }

    #[inline]
    pub(crate) fn binds(self) -> bool {
        self.0.binds
    }

    #[inline]
    pub(crate) fn digest(self) -> u64 {
        self.0.digest
    }

    /// An 8-aligned address that identifies this constructor, for packing into a tagged word.
    #[inline]
    pub(crate) fn to_address(self) -> usize {
        std::ptr::from_ref(self.0).expose_provenance()
    }

    /// # Safety
    /// `address` must come from [`Ctor::to_address`].
    #[inline]
    pub(crate) unsafe fn from_address(address: usize) -> Ctor {
        // SAFETY: entries are leaked, so the address of one stays valid.
        Ctor(unsafe { &*std::ptr::with_exposed_provenance(address) })
    }
}

impl Deref for Ctor {
    type Target = CtorInfo;

    #[inline]
    fn deref(&self) -> &CtorInfo {
        self.info()
    }
}

impl PartialEq for Ctor {
    #[inline]
    fn eq(&self, other: &Ctor) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Ctor {}

impl Hash for Ctor {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}
