use derivant_base::{Limits, SourceId};
use derivant_check::{Declaration, Metavars, Scope, check_definitions};
use derivant_core::{Goal, Home, Inputs, Program, System, Type, Value};
use derivant_eval::Machine;

/// The program that these definitions make, which must check.
pub fn checked(text: &str) -> Program {
    let parsed = derivant_syntax::parse(text, SourceId(1));
    assert_eq!(parsed.diagnostics, []);
    let group = Declaration::of_each(&parsed.statements, &mut Metavars::default(), Home::User);
    let mut scope = Scope::with_prelude();
    for answer in check_definitions(&mut scope, &group) {
        assert!(answer.diagnostics.iter().all(|it| !it.is_error()), "{:#?}", answer.diagnostics);
    }
    scope.program
}

pub fn machine(program: &Program) -> Machine {
    Machine::new(program.clone(), Limits { fuel: 20_000, ..Limits::default() })
}

pub fn text(program: &Program, value: &Value) -> String {
    derivant_notation::text(program, value).expect("a small value")
}

/// Makes values from a fixed seed.
pub struct Generator<'a> {
    program: &'a Program,
    state: u64,
}

impl<'a> Generator<'a> {
    pub fn new(program: &'a Program) -> Generator<'a> {
        Generator { program, state: 1972 }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.state >> 33) as usize % bound
    }

    pub fn goal(&mut self, system: &System, depth: usize) -> Goal {
        let types = system.signature.inputs();
        let antecedent = types.antecedent.as_ref().map(|ty| self.value(ty, 0));
        let configuration = self.value(&types.configuration, depth);
        Goal { system: system.id, inputs: Inputs { antecedent, configuration } }
    }

    pub fn value(&mut self, ty: &Type, depth: usize) -> Value {
        match ty.expanded() {
            Type::Int => Value::int(self.below(4) as i64),
            Type::Symbol => Value::symbol(["a", "b"][self.below(2)].into()),
            Type::Function(..) => Value::EMPTY_MAP,
            Type::Pair(a, b) => Value::pair(self.value(a, depth), self.value(b, depth)),
            Type::Named(id, _) => {
                let mut variants =
                    Vec::from_iter(self.program.domain(*id).expect("a domain").variants());
                let is_leaf = depth == 0 || self.below(5) == 0;
                variants.retain(|variant| variant.fields.iter().all(|it| it.ty != *ty) == is_leaf);
                let variant = variants[self.below(variants.len())];
                let fields =
                    variant.fields.iter().map(|it| self.value(&it.ty, depth.saturating_sub(1)));
                Value::construct(variant.ctor, fields.collect::<Vec<_>>())
            }
            other => panic!("no generator for {other:?}"),
        }
    }
}
