//! Grammars from text, so that these tests need no checker.

use std::rc::Rc;

use derivant_base::{Diagnostic, Name, SourceId, Span};
use derivant_core::{
    About, Associativity, Binder, Ctor, CtorInfo, Definition, Domain, DomainKind, Field, Form, Id,
    Item, Key, Precedence, Production, Program, Space, Type, Value, Variant, View,
};
use derivant_notation::{Printer, ProgramText, Reading, Splice, Tree, parse};
use fastrand::Rng;

pub struct Language {
    pub program: Program,
    /// The first category.
    pub ty: Type,
}

pub fn ty(name: &str) -> Type {
    match name {
        "Int" => Type::Int,
        "Symbol" => Type::Symbol,
        "String" => Type::String,
        "Bool" => Type::Bool,
        _ => Type::named(Id::user(name)),
    }
}

/// Words are separated by spaces, and `~` is a space in a terminal. `@bind 0:1,2:Exp` binds hole 0
/// in holes 1 and 2, as a variable of `Exp`.
fn variant(owner: Id, index: u32, written: &str) -> Variant {
    let (mut production, mut fields) = (Production::default(), Vec::new());
    let mut words = written.split_whitespace();
    while let Some(word) = words.next() {
        let mut argument = || words.next().expect("an argument");
        let mut level = |associativity| Precedence {
            level: argument().parse().expect("a level"),
            associativity,
        };
        match word {
            "@left" => production.precedence = Some(level(Associativity::Left)),
            "@right" => production.precedence = Some(level(Associativity::Right)),
            "@none" => production.precedence = Some(level(Associativity::None)),
            "@var" => production.is_variable = true,
            "@tex" => production.tex = Some(argument().into()),
            "@bind" => {
                let parts: Vec<_> = argument().split(':').collect();
                let hole = |text: &str| text.parse().expect("a hole");
                let scope = parts[1].split(',').map(hole).collect();
                production.binders.push(Binder {
                    name: hole(parts[0]),
                    scope,
                    sorts: vec![Id::user(parts[2])],
                });
            }
            _ if word.starts_with('\'') => {
                production
                    .items
                    .push(Item::Terminal(Name::new(&word[1..word.len() - 1].replace('~', " "))));
            }
            _ => {
                production.items.push(Item::Hole);
                fields.push(Field { ty: ty(word), written: None });
            }
        }
    }
    let ctor = Ctor::new(CtorInfo { owner, index, form: Form::Production(production) });
    Variant { ctor, about: About::default(), fields }
}

impl Language {
    /// Each is a category: `Exp = Int | Exp '+' Exp @left 6`.
    pub fn new(categories: &[impl AsRef<str>]) -> Language {
        let mut program = Program::default();
        let mut first = None;
        for category in categories {
            let (name, productions) = category.as_ref().split_once(" = ").expect("a category");
            let id = Id::user(name);
            let variants = productions
                .split(" | ")
                .zip(0..)
                .map(|(written, index)| variant(id, index, written));
            let kind = DomainKind::Category(variants.collect());
            let (about, parameters, metavariables) = Default::default();
            let domain = Domain { id, about, parameters, metavariables, kind };
            program.insert(Key { space: Space::Type, id }, Definition::Domain(Rc::new(domain)));
            first.get_or_insert(Type::named(id));
        }
        Language { program, ty: first.expect("a category") }
    }

    pub fn variants(&self, ty: &Type) -> &[Variant] {
        let Type::Named(id, _) = ty else { return &[] };
        self.program.domain(*id).expect("a category").variants()
    }

    /// The term of the first category's production at `index`.
    pub fn make(&self, index: usize, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::construct(self.variants(&self.ty)[index].ctor, fields)
    }

    pub fn read(
        &self,
        text: &str,
        splices: &[Splice],
        ty: Option<&Type>,
    ) -> Result<Reading, Box<Diagnostic>> {
        let span = Span::new(SourceId(0), 0..text.len());
        let parsed = parse(&self.program, &ProgramText { text, span, splices }, ty);
        parsed.result.map_err(|error| error.diagnostic().into())
    }

    pub fn parse_as(&self, text: &str, ty: &Type) -> Result<Value, Box<Diagnostic>> {
        match self.read(text, &[], Some(ty))?.tree {
            Tree::Const(value) => Ok(value),
            tree => panic!("{tree:?} has no splices, but is not a constant"),
        }
    }

    pub fn parse(&self, text: &str) -> Result<Value, Box<Diagnostic>> {
        self.parse_as(text, &self.ty)
    }

    pub fn term(&self, text: &str) -> Value {
        self.parse(text).unwrap_or_else(|error| panic!("{error:?}"))
    }

    pub fn error(&self, text: &str) -> Diagnostic {
        match self.parse(text) {
            Ok(term) => panic!("`{text}` was read as {}", structure(&term)),
            Err(error) => *error,
        }
    }

    pub fn print(&self, value: &Value) -> String {
        Printer::new(&self.program).budget(1 << 24).value(value).to_string()
    }

    /// A term about `depth` deep, or `None` if the grammar has none that small.
    pub fn generate(&self, ty: &Type, depth: i32, rng: &mut Rng) -> Option<Value> {
        match ty {
            Type::Int => return Some(Value::int(rng.i64(-2..10))),
            Type::Symbol => {
                return Some(Value::symbol(["x", "y", "z", "y1"][rng.usize(..4)].into()));
            }
            Type::String => {
                return Some(Value::string(["", "a b", "\"//\\\n\u{1}"][rng.usize(..3)]));
            }
            Type::Bool => return Some(Value::bool(rng.bool())),
            _ if depth < -3 => return None,
            _ => {}
        }
        let mut variants: Vec<_> = self.variants(ty).iter().collect();
        rng.shuffle(&mut variants);
        if depth <= 0 {
            variants.sort_by_key(|variant| {
                variant.fields.iter().filter(|f| matches!(f.ty, Type::Named(..))).count()
            });
        }
        variants.into_iter().take(3).find_map(|variant| {
            let fields =
                variant.fields.iter().map(|field| self.generate(&field.ty, depth - 1, rng));
            Some(Value::construct(variant.ctor, fields.collect::<Option<Vec<_>>>()?))
        })
    }
}

/// Writes a term without the printer. `group` is asked about each production of several items,
/// in pre-order, and gives the brackets to put around it.
pub fn spell(value: &Value, group: &mut impl FnMut() -> [&'static str; 2]) -> String {
    let (ctor, fields) = match value.view() {
        View::Construct(ctor, fields) => (ctor, fields),
        View::Symbol(name) => return name.to_string(),
        View::Int(number) => return number.to_string(),
        View::Bool(truth) => return truth.to_string(),
        _ => return format!("{:?}", value.as_str().expect("a string")),
    };
    let items = &ctor.production().expect("a production").items;
    let [open, close] = if items.len() > 1 { group() } else { ["", ""] };
    let mut fields = fields.iter();
    let words = items.iter().map(|item| match item {
        Item::Terminal(text) => text.to_string(),
        Item::Hole => spell(fields.next().expect("a field"), group),
    });
    format!("{open}{}{close}", words.collect::<Vec<_>>().join(" "))
}

pub fn structure(value: &Value) -> String {
    spell(value, &mut || ["‹", "›"])
}

pub const LAMBDA: [&str; 1] =
    ["Exp = Symbol @var | 'λ' Symbol '.' Exp @right 0 @bind 0:1:Exp | Exp Exp @left 9"];

pub const ML: [&str; 4] = [
    "Exp = Int | Symbol | Bool | String | '()' | Exp Exp @left 10 | '-' Exp @right 8 \
     | Exp '*' Exp @left 7 | Exp '+' Exp @left 6 | Exp '-' Exp @left 6 | Exp '::' Exp @right 5 \
     | Exp '=' Exp @none 4 | Exp '<' Exp @none 4 | Exp ';' Exp @right 1 | Exp '!' @left 3 \
     | 'if' Exp 'then' Exp 'else' Exp @right 2 | 'if' Exp 'then' Exp @right 2 \
     | 'fun' Symbol '->' Exp @right 0 | 'let' Symbol '=' Exp 'in' Exp @right 0 \
     | 'let~rec' Symbol Symbol '=' Exp 'in' Exp @right 0 | 'match' Exp 'with' Arms @right 0 \
     | '(' Exp ',' Exp ')' | '[' Exp ';' Exp ']'",
    "Arms = Arm | Arm '|' Arms",
    "Arm = Pat '->' Exp",
    "Pat = Symbol | Int | Pat '::' Pat @right 5",
];

pub const C: [&str; 6] = [
    "Block =  | Stm Block",
    "Stm = Exp ';' | '{' Block '}' | 'if' '(' Exp ')' Stm @right 1 | 'if' '(' Exp ')' Stm 'else' Stm @right 1 \
     | 'while' '(' Exp ')' Stm | 'return' Exp ';'",
    "Exp = Int | Place | Place '=' Exp @right 1 | Exp '<' Exp @left 4 | Exp '+' Exp @left 6 | Exp '-' Exp @left 6 \
     | Exp '*' Exp @left 7 | Exp '/' Exp @left 7 | '-' Exp @right 8 | Place '++' @left 9 | Symbol '(' Args ')' \
     | Exp '?' Exp ':' Exp @right 2",
    "Place = Symbol | '*' Exp @right 8 | Exp '[' Exp ']' @left 9",
    "Args =  | Some",
    "Some = Exp | Exp ',' Some",
];
