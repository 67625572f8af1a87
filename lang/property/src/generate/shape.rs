//! Every domain as a choice among alternatives, so that the rest need not know kinds of domain.

use std::ops::Index;

use derivant_base::{Name, deep};
use derivant_core::{Ctor, DomainKind, Id, Pattern, PatternKind, Program, Type, Value};
use rustc_hash::FxHashMap;

use super::Atoms;

/// A domain such as `Nest[a] = { deeper : Nest[a * a] + … }` has ever more shapes; past this many,
/// new ones are empty.
const MOST_SHAPES: usize = 2_000;
/// A domain whose smallest value has more nodes than this counts as having none.
const MOST_NODES: usize = 5_000;
const KEYS_IN_TABLE: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape(usize);

/// What to make for a function whose parameter is not a symbol. One on symbols is a finite map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Functions {
    /// Finite maps, which can be compared, as stores must be.
    Finite,
    /// A few entries over a default, which can be applied to anything.
    Total,
}

/// How an alternative makes a value of its fields.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Build {
    Atom(Value),
    Construct(Ctor),
    Tuple,
    Cons,
    /// An element, and the rest of a set.
    Insert,
    /// A key, its value, and the rest of a finite map.
    Update,
    /// A map with a field for each of these keys, which is `Absent` or `Present`.
    Table(Vec<Value>),
    Absent,
    Present,
    /// The function that always gives its field.
    Always,
    /// A key, its value, and the rest of a total function.
    Except,
    /// `λf. table(f(sample))`, from a sample and a table.
    Probe,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Alternative {
    pub build: Build,
    pub fields: Vec<Shape>,
    /// What it adds to a value's size.
    pub cost: usize,
}

/// The size and the nodes of a shape's smallest value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Least {
    pub size: usize,
    nodes: usize,
}

#[derive(PartialEq, Eq, Hash)]
enum ShapeKey {
    Basic(Type),
    Tuple(Vec<Shape>),
    List(Shape),
    Set(Shape),
    Function(Shape, Shape),
    Entry(Shape),
    Named(Id, Vec<Shape>),
}

pub(super) struct Shapes {
    program: Program,
    atoms: Atoms,
    functions: Functions,
    known: FxHashMap<ShapeKey, Shape>,
    alternatives: Vec<Vec<Alternative>>,
    least: Vec<Option<Least>>,
    /// Remembered for the shapes that have been measured, since integers have many alternatives.
    atomic: Vec<bool>,
}

impl Index<Shape> for Shapes {
    type Output = [Alternative];

    fn index(&self, shape: Shape) -> &[Alternative] {
        &self.alternatives[shape.0]
    }
}

fn alternative(build: Build, fields: impl Into<Vec<Shape>>, cost: usize) -> Alternative {
    Alternative { build, fields: fields.into(), cost }
}

fn atom(value: Value) -> Alternative {
    alternative(Build::Atom(value), [], 0)
}

impl Shapes {
    pub fn new(program: Program, atoms: Atoms, functions: Functions) -> Shapes {
        Shapes {
            program,
            atoms,
            functions,
            known: FxHashMap::default(),
            alternatives: Vec::new(),
            least: Vec::new(),
            atomic: Vec::new(),
        }
    }

    pub fn of(&mut self, ty: &Type) -> Shape {
        let shape = self.within(ty, &[]);
        self.measure();
        shape
    }

    pub fn tuple(&mut self, fields: Vec<Shape>) -> Shape {
        let shape = self.product(fields);
        self.measure();
        shape
    }

    pub fn is_inhabited(&self, shape: Shape) -> bool {
        self.least[shape.0].is_some()
    }

    pub fn least_size(&self, shape: Shape) -> usize {
        self.least[shape.0].map_or(0, |least| least.size)
    }

    /// `None` if the alternative has no value.
    pub fn least_of(&self, alternative: &Alternative) -> Option<Least> {
        let own = Least { size: alternative.cost, nodes: 1 };
        let whole = alternative.fields.iter().try_fold(own, |sum, field| {
            let least = self.least[field.0]?;
            Some(Least { size: sum.size + least.size, nodes: sum.nodes + least.nodes })
        });
        whole.filter(|least| least.nodes <= MOST_NODES)
    }

    /// The places of the shape's alternatives that have a value and pass the test.
    pub fn choices(&self, shape: Shape, test: impl Fn(&Alternative) -> bool) -> Vec<usize> {
        let is_usable = |it| test(it) && self.least_of(it).is_some();
        (0..self[shape].len()).filter(|&choice| is_usable(&self[shape][choice])).collect()
    }

    pub fn is_atomic(&self, shape: Shape) -> bool {
        self.atomic.get(shape.0).copied().unwrap_or_else(|| self.has_only_atoms(shape))
    }

    fn has_only_atoms(&self, shape: Shape) -> bool {
        !self[shape].is_empty() && self[shape].iter().all(|it| matches!(it.build, Build::Atom(_)))
    }

    /// Whether two shapes are the same, or lie in the same category.
    pub fn are_akin(&self, one: Shape, other: Shape) -> bool {
        let category = |shape: Shape| match self[shape].first()?.build {
            Build::Construct(ctor) => Some(ctor.owner),
            _ => None,
        };
        one == other || category(one).is_some_and(|own| category(other) == Some(own))
    }

    pub fn is_symbol(&self, shape: Shape) -> bool {
        matches!(self[shape].first(), Some(Alternative { build: Build::Atom(first), .. }) if first.as_symbol().is_some())
    }

    pub fn is_table(&self, shape: Shape) -> bool {
        matches!(self[shape], [Alternative { build: Build::Table(_), .. }])
    }

    /// Finds the smallest values of the shapes that are new.
    fn measure(&mut self) {
        let new = self.least.len()..self.alternatives.len();
        self.least.resize(new.end, None);
        let atomic: Vec<_> = new.clone().map(|index| self.has_only_atoms(Shape(index))).collect();
        self.atomic.extend(atomic);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for index in new.clone().rev() {
                let least =
                    self.alternatives[index].iter().filter_map(|it| self.least_of(it)).min();
                if least.is_some_and(|least| self.least[index].is_none_or(|old| least < old)) {
                    self.least[index] = least;
                    has_changed = true;
                }
            }
        }
    }

    fn intern(
        &mut self,
        key: ShapeKey,
        make: impl FnOnce(&mut Shapes, Shape) -> Vec<Alternative>,
    ) -> Shape {
        if let Some(known) = self.known.get(&key) {
            return *known;
        }
        let shape = Shape(self.alternatives.len());
        let is_endless = shape.0 > MOST_SHAPES && matches!(key, ShapeKey::Named(..));
        self.known.insert(key, shape);
        self.alternatives.push(Vec::new());
        if !is_endless {
            self.alternatives[shape.0] = deep(|| make(self, shape));
        }
        shape
    }

    fn product(&mut self, fields: Vec<Shape>) -> Shape {
        self.intern(ShapeKey::Tuple(fields.clone()), |_, _| {
            vec![alternative(Build::Tuple, fields, 0)]
        })
    }

    /// The shape of a type whose parameters stand for these shapes.
    fn within(&mut self, ty: &Type, parameters: &[(Name, Shape)]) -> Shape {
        let mut inner = |part: &Type| deep(|| self.within(part, parameters));
        match ty.expanded() {
            Type::Pair(first, second) => {
                let fields = vec![inner(first), inner(second)];
                self.product(fields)
            }
            Type::List(element) => {
                let element = inner(element);
                self.intern(ShapeKey::List(element), |_, list| {
                    vec![atom(Value::NIL), alternative(Build::Cons, [element, list], 1)]
                })
            }
            Type::Set(element) => {
                let element = inner(element);
                self.intern(ShapeKey::Set(element), |_, set| {
                    vec![atom(Value::EMPTY_SET), alternative(Build::Insert, [element, set], 1)]
                })
            }
            Type::Function(parameter, result) => {
                let result = inner(result);
                self.function(parameter, result, parameters)
            }
            Type::Named(id, arguments) => {
                let arguments: Vec<Shape> = arguments.iter().map(inner).collect();
                self.intern(ShapeKey::Named(*id, arguments.clone()), |shapes, _| {
                    shapes.domain(*id, &arguments)
                })
            }
            Type::Parameter(name) => match parameters.iter().find(|(known, _)| known == name) {
                Some(&(_, shape)) => shape,
                None => self.basic(&Type::Int),
            },
            Type::Unknown(_) => self.basic(&Type::Int),
            basic => self.basic(basic),
        }
    }

    fn basic(&mut self, ty: &Type) -> Shape {
        let pool = match ty {
            Type::Int => self.atoms.integers.clone(),
            Type::Symbol => self.atoms.symbols.clone(),
            Type::String => self.atoms.strings.clone(),
            Type::Bool => vec![(Value::bool(false), 0), (Value::bool(true), 0)],
            Type::Unit => vec![(Value::UNIT, 0)],
            _ => Vec::new(),
        };
        let atoms = pool.into_iter().map(|(value, cost)| Alternative { cost, ..atom(value) });
        self.intern(ShapeKey::Basic(ty.clone()), |_, _| atoms.collect())
    }

    fn function(&mut self, parameter: &Type, result: Shape, parameters: &[(Name, Shape)]) -> Shape {
        let key = self.within(parameter, parameters);
        self.intern(ShapeKey::Function(key, result), |shapes, function| {
            let always = alternative(Build::Always, [result], 0);
            let entry = |build| alternative(build, [key, result, function], 1);
            if let Type::Function(sample, observed) = parameter.expanded() {
                let fields = [
                    shapes.within(sample, parameters),
                    shapes.function(observed, result, parameters),
                ];
                return vec![always, alternative(Build::Probe, fields, 1)];
            }
            if parameter.any(&|part| matches!(part, Type::Function(..))) {
                return vec![always];
            }
            if shapes.functions == Functions::Total && key != shapes.basic(&Type::Symbol) {
                return vec![always, entry(Build::Except)];
            }
            if shapes.is_atomic(key) {
                vec![shapes.table(key, result)]
            } else {
                vec![atom(Value::EMPTY_MAP), entry(Build::Update)]
            }
        })
    }

    fn table(&mut self, key: Shape, result: Shape) -> Alternative {
        let entry = self.intern(ShapeKey::Entry(result), |_, _| {
            vec![alternative(Build::Absent, [], 0), alternative(Build::Present, [result], 0)]
        });
        let keys = self[key].iter().take(KEYS_IN_TABLE).filter_map(|it| match &it.build {
            Build::Atom(key) => Some(key.clone()),
            _ => None,
        });
        let keys: Vec<Value> = keys.collect();
        alternative(Build::Table(keys.clone()), vec![entry; keys.len()], 0)
    }

    fn domain(&mut self, id: Id, arguments: &[Shape]) -> Vec<Alternative> {
        let Some(domain) = self.program.domain(id).cloned() else { return Vec::new() };
        let parameters: Vec<_> =
            domain.parameters.iter().copied().zip(arguments.iter().copied()).collect();
        match &domain.kind {
            DomainKind::Alias(meaning) => {
                vec![alternative(Build::Tuple, [self.within(meaning, &parameters)], 0)]
            }
            DomainKind::Subset { cases, .. } => {
                cases.iter().flat_map(|case| self.subset_case(case)).collect()
            }
            DomainKind::Union(variants) | DomainKind::Category(variants) => {
                let alternatives = variants.iter().map(|variant| {
                    let fields =
                        variant.fields.iter().map(|field| self.within(&field.ty, &parameters));
                    alternative(Build::Construct(variant.ctor), fields.collect::<Vec<_>>(), 1)
                });
                alternatives.collect()
            }
        }
    }

    /// A case of a subset is another subset, or a production whose holes may be subsets.
    fn subset_case(&mut self, case: &Pattern) -> Vec<Alternative> {
        match &case.kind {
            PatternKind::Member(included, _) => deep(|| self.domain(*included, &[])),
            PatternKind::Construct(ctor, holes) => {
                let declared = self.program.variant(*ctor).map(|variant| variant.fields.clone());
                let fields =
                    holes.iter().zip(declared.unwrap_or_default()).map(|(hole, field)| match hole
                        .kind
                    {
                        PatternKind::Member(subset, _) => self.within(&Type::named(subset), &[]),
                        _ => self.within(&field.ty, &[]),
                    });
                vec![alternative(Build::Construct(*ctor), fields.collect::<Vec<_>>(), 1)]
            }
            _ => Vec::new(),
        }
    }
}
