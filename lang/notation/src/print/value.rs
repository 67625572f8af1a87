//! Values, and the tuples and tags that expressions and patterns share with them.

use derivant_core::{Closure, Ctor, ExprKind, Form, Function, PatternKind, Value, Var, View};
use num_bigint::{BigInt, Sign};

use super::layout::{Entry, Layout, Level, Piece, Setting, Subject, TermPart};
use super::{Class, Part, Tuple};

impl<'a> Layout<'a> {
    pub fn part(&mut self, part: Part<'a>, setting: Setting<'a>) {
        let part = self.resolve(part, setting);
        if let Part::Value(value) = part
            && let Some(names) = self.printer.names.filter(|_| !value.parts().is_empty())
            && let Some(name) = names(value)
        {
            self.node().is_marked = setting.path.is_some();
            return self.push(Piece::Given(name));
        }
        if halves(part).is_some() {
            let brackets = match self.tuple {
                Tuple::Angle if self.current == 0 && !setting.is_source => ["⟨", "⟩"],
                Tuple::Bare if self.current == 0 => ["", ""],
                _ => ["(", ")"],
            };
            return self.tuple(brackets, part, setting);
        }
        match part {
            Part::Value(value) => self.value(value, setting),
            Part::Expr(expr) => self.expr(expr, setting),
            Part::Pattern(pattern) => self.pattern(pattern, setting),
        }
    }

    /// Looks through constants, bound variables and wrappers that do not show.
    pub fn resolve(&self, mut part: Part<'a>, setting: Setting<'a>) -> Part<'a> {
        let bound = |var: Var| match setting.closure {
            Some(closure) => {
                closure.captured().find(|(known, _)| *known == var).map(|(_, value)| value)
            }
            None => self.printer.bindings.get(var.index as usize)?.as_ref(),
        };
        let inner = |part: Part<'a>| match part {
            Part::Value(_) => None,
            Part::Expr(expr) => match &expr.kind {
                ExprKind::Const(value) => Some(Part::Value(value)),
                ExprKind::Var(var) => bound(*var).map(Part::Value),
                _ => None,
            },
            Part::Pattern(pattern) => match &pattern.kind {
                PatternKind::Const(value) => Some(Part::Value(value)),
                PatternKind::Bind(var) => bound(*var).map(Part::Value),
                PatternKind::Equal(expr) => Some(Part::Expr(expr)),
                PatternKind::Aligned(_, inner) => Some(Part::Pattern(inner)),
                PatternKind::Member(_, inner) if !matches!(inner.kind, PatternKind::Wildcard) => {
                    Some(Part::Pattern(inner))
                }
                _ => None,
            },
        };
        while let Some(inner) = inner(part) {
            part = inner;
        }
        part
    }

    /// Whether it is as short as the `…` that would replace it, more or less.
    pub fn is_leaf(&self, subject: Subject<'a>, setting: Setting<'a>) -> bool {
        let is_small = |value: &Value| value.address().is_none();
        match subject {
            Subject::Part(part) => match self.resolve(part, setting) {
                Part::Value(value) => match value.as_construct() {
                    Some((ctor, [only])) => {
                        ctor.production().is_some_and(|p| p.items.len() == 1) && is_small(only)
                    }
                    _ => is_small(value) || value.as_str().is_some(),
                },
                Part::Expr(expr) => matches!(expr.kind, ExprKind::Var(_) | ExprKind::Global(_)),
                Part::Pattern(pattern) => {
                    matches!(pattern.kind, PatternKind::Bind(_) | PatternKind::Wildcard)
                }
            },
            Subject::Type(ty) => ty.parts().next().is_none(),
            Subject::Production(_) => false,
        }
    }

    /// `(a, b, c)` for nested pairs, and `(a)` for anything else.
    pub fn tuple(&mut self, brackets: [&'static str; 2], part: Part<'a>, setting: Setting<'a>) {
        self.bracket(brackets[0]);
        let (mut rest, mut setting) = (self.resolve(part, setting), setting);
        for _ in 0..self.room() / 3 {
            let Some((first, second)) = halves(rest) else { break };
            // A marked tail has no node of its own, so each of its parts is marked.
            let is_marked = setting.path.is_some_and(<[usize]>::is_empty) && !self.node().is_marked;
            let step = |index| if is_marked { setting } else { setting.step(index) };
            self.child(first, Level::Open, step(0));
            self.comma();
            setting = step(1);
            rest = self.resolve(second, setting);
        }
        self.child(rest, Level::Open, setting);
        self.bracket(brackets[1]);
    }

    fn value(&mut self, value: &'a Value, setting: Setting<'a>) {
        let element = move |(index, value)| Entry {
            key: None,
            value: Part::Value(value),
            setting: setting.step(index),
        };
        match value.view() {
            View::Unit => self.sequence(["(", ")"], std::iter::empty()),
            View::Bool(truth) => self.literal(Class::Keyword, truth.to_string()),
            View::Int(number) => self.literal(Class::Number, number.to_string()),
            View::Big(number) => self.big(number),
            View::String(text) => self.string(text),
            View::Symbol(_) | View::Construct(..) if setting.is_source && is_object(value) => {
                self.bracket("`");
                let typeset = Setting { is_source: false, ..setting };
                self.child(Part::Value(value), Level::Open, typeset);
                self.bracket("`");
            }
            View::Symbol(name) => self.symbol(name.as_str()),
            View::Pair(..) => self.tuple(["(", ")"], Part::Value(value), setting),
            View::List(list) => self.sequence(["[", "]"], list.enumerate().map(element)),
            View::Set(set) if setting.is_source && set.is_empty() => {
                self.text(Class::Operator, "∅")
            }
            View::Set(set) => {
                let brackets = [setting.choose("set([", "{"), setting.choose("])", "}")];
                self.sequence(brackets, set.iter().enumerate().map(element));
            }
            View::Construct(ctor, fields) => {
                self.construct(ctor, fields.iter().map(Part::Value), setting)
            }
            View::Function(function) => self.function(function, setting),
        }
    }

    pub fn construct(
        &mut self,
        ctor: Ctor,
        mut fields: impl Iterator<Item = Part<'a>>,
        setting: Setting<'a>,
    ) {
        match &ctor.info().form {
            Form::Production(production) => self.term(ctor, production, fields, setting),
            Form::Tag { name, .. } => {
                self.text(Class::Tag, name.as_str());
                if let Some(payload) = fields.next() {
                    self.node().level = Level::Application;
                    self.tuple(["(", ")"], payload, setting.step(0));
                }
            }
        }
    }

    /// A function that has been updated shows its updates only.
    fn function(&mut self, function: Function<'a>, setting: Setting<'a>) {
        let is_defined =
            |closure: &Closure| !matches!(closure.lambda().body.kind, ExprKind::Bottom);
        let Some(closure) = function.closure().filter(|_| function.is_empty()).filter(is_defined)
        else {
            let entries = function.entries().enumerate().map(move |(index, (key, value))| Entry {
                key: Some(Part::Value(key)),
                value: Part::Value(value),
                setting: setting.step(index),
            });
            return self.sequence(["[", "]"], entries);
        };
        match closure.global().map(|id| id.name).or(closure.own_name().map(|var| var.name)) {
            Some(name) => self.text(Class::Function, name.as_str()),
            None => self.lambda(
                closure.lambda(),
                Setting { closure: Some(closure), path: None, ..setting },
            ),
        }
    }

    fn literal(&mut self, class: Class, text: String) {
        if text.starts_with('-') {
            self.node().level = Level::Prefix;
        }
        self.node().role = TermPart::Literal;
        self.text(class, text);
    }

    fn symbol(&mut self, name: &'a str) {
        match name.char_indices().nth(self.room()) {
            Some((cut, _)) => {
                self.text(Class::Symbol, &name[..cut]);
                self.text(Class::Ellipsis, "…");
            }
            None => self.literal(Class::Symbol, name.into()),
        }
    }

    fn big(&mut self, number: &BigInt) {
        const SHOWN: usize = 12;
        let digits = number.bits() * 30_103 / 100_000;
        if digits <= self.room().max(60) as u64 {
            return self.literal(Class::Number, number.to_string());
        }
        if number.sign() == Sign::Minus {
            self.text(Class::Number, "-");
        }
        self.node().level = Level::Term;
        self.text(Class::Ellipsis, "…");
        self.text(
            Class::Number,
            format!("{:0>SHOWN$}", number.magnitude() % 10_u64.pow(SHOWN as u32)),
        );
        self.push(Piece::Space);
        self.text(Class::MetaKeyword, format!("(about {digits} digits)"));
    }

    fn string(&mut self, text: &str) {
        let mut quoted = String::from('"');
        let mut chars = text.chars();
        for c in chars.by_ref().take(self.room()) {
            match c {
                '"' | '\\' => quoted.extend(['\\', c]),
                _ if c.is_control() => quoted.extend(c.escape_default()),
                _ => quoted.push(c),
            }
        }
        if chars.next().is_none() {
            return self.literal(Class::String, quoted + "\"");
        }
        self.text(Class::String, quoted);
        self.text(Class::Ellipsis, "…");
        self.text(Class::String, "\"");
    }
}

fn is_object(value: &Value) -> bool {
    value.ctor().is_none_or(|ctor| ctor.production().is_some())
}

fn halves(part: Part) -> Option<(Part, Part)> {
    match part {
        Part::Value(value) => value.as_pair().map(|(a, b)| (Part::Value(a), Part::Value(b))),
        Part::Expr(expr) => match &expr.kind {
            ExprKind::Pair(a, b) => Some((Part::Expr(a), Part::Expr(b))),
            _ => None,
        },
        Part::Pattern(pattern) => match &pattern.kind {
            PatternKind::Pair(a, b) => Some((Part::Pattern(a), Part::Pattern(b))),
            _ => None,
        },
    }
}
