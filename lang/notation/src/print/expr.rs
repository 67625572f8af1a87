//! Expressions and patterns.

use derivant_core::{
    Ctor, Expr, ExprKind, Form, Lambda, Pattern, PatternKind, Primitive, Subject, Value, Var,
};

use super::layout::{Entry, Layout, Level, Piece, Setting};
use super::{Class, Part};

/// How a primitive is written: in source, and then typeset.
enum Notation {
    /// With its level, and those of its operands.
    Infix(&'static str, &'static str, [Level; 3]),
    Prefix(&'static str, &'static str),
    Call(&'static str, &'static str),
    /// `e[x := v]`.
    Suffix(&'static str, &'static str),
    List,
}

const SUM: [Level; 3] = [Level::Sum, Level::Sum, Level::Product];
const PRODUCT: [Level; 3] = [Level::Product, Level::Product, Level::Prefix];
const COMPARISON: [Level; 3] = [Level::Comparison, Level::Cons, Level::Cons];
const CONS: [Level; 3] = [Level::Cons, Level::Sum, Level::Cons];

fn notation(primitive: Primitive) -> Notation {
    use Notation::{Call, Infix, Prefix, Suffix};
    match primitive {
        Primitive::Add => Infix("+", "+", SUM),
        Primitive::Subtract => Infix("-", "-", SUM),
        Primitive::Multiply => Infix("*", "×", PRODUCT),
        Primitive::Divide => Infix("/", "/", PRODUCT),
        Primitive::Remainder => Infix("%", "mod", PRODUCT),
        Primitive::Negate => Prefix("-", "-"),
        Primitive::Not => Prefix("!", "¬"),
        Primitive::And => Infix("&", "∧", [Level::And; 3]),
        Primitive::Or => Infix("|", "∨", [Level::Or; 3]),
        Primitive::Equal => Infix("==", "=", COMPARISON),
        Primitive::NotEqual => Infix("!=", "≠", COMPARISON),
        Primitive::Less => Infix("<", "<", COMPARISON),
        Primitive::LessOrEqual => Infix("<=", "≤", COMPARISON),
        Primitive::Greater => Infix(">", ">", COMPARISON),
        Primitive::GreaterOrEqual => Infix(">=", "≥", COMPARISON),
        Primitive::Append => Infix("++", "++", [Level::Cons; 3]),
        Primitive::Cons => Infix("::", "::", CONS),
        Primitive::Member => Infix("∈", "∈", COMPARISON),
        Primitive::Subset => Infix("⊆", "⊆", COMPARISON),
        Primitive::Union => Infix("∪", "∪", SUM),
        Primitive::Intersection => Infix("∩", "∩", PRODUCT),
        Primitive::First => Call("(<) ", "fst"),
        Primitive::Second => Call("(>) ", "snd"),
        Primitive::List => Notation::List,
        Primitive::Update => Suffix("->", "↦"),
        Primitive::Substitute => Suffix(":=", ":="),
        Primitive::Difference => Call("difference", "difference"),
        Primitive::Domain => Call("dom", "dom"),
        Primitive::Remove => Call("remove", "remove"),
        Primitive::SetOfList => Call("set", "set"),
        Primitive::Elements => Call("elements", "elements"),
        Primitive::Text => Call("text", "text"),
        Primitive::SymbolOfText => Call("symbol", "symbol"),
        Primitive::Free => Call("free", "free"),
        Primitive::Fresh => Call("fresh", "fresh"),
    }
}

fn elements<'a>(exprs: &'a [Expr], setting: Setting<'a>) -> impl Iterator<Item = Entry<'a>> {
    exprs.iter().map(move |expr| Entry { key: None, value: Part::Expr(expr), setting })
}

fn arguments_of(expr: &Expr, wanted: Primitive) -> Option<&[Expr]> {
    match &expr.kind {
        ExprKind::Primitive(primitive, arguments) if *primitive == wanted => Some(arguments),
        _ => None,
    }
}

impl<'a> Layout<'a> {
    pub fn expr(&mut self, expr: &'a Expr, setting: Setting<'a>) {
        match &expr.kind {
            ExprKind::Const(_) | ExprKind::Pair(..) => self.part(Part::Expr(expr), setting),
            ExprKind::Var(var) => self.variable(*var, setting),
            ExprKind::Global(id) => self.text(Class::Function, id.name.as_str()),
            ExprKind::Operation(name) => self.text(Class::Function, name.as_str()),
            ExprKind::Bottom => self.text(Class::Operator, "⊥"),
            ExprKind::Construct(ctor, fields) => {
                self.construct(*ctor, fields.iter().map(Part::Expr), setting)
            }
            ExprKind::Primitive(primitive, arguments) => {
                if !self.idiom(expr, setting) {
                    self.primitive(*primitive, arguments, setting);
                }
            }
            ExprKind::Lambda(lambda) => self.lambda(lambda, setting),
            ExprKind::Apply(function, argument) => self.application(function, argument, setting),
            ExprKind::Judge(call) => self.judgement(call, setting),
            ExprKind::If(condition, yes, no) => {
                self.clauses(&[("if", condition), ("then", yes), ("else", no)], setting);
            }
            ExprKind::Let(pattern, bound, body) => {
                self.spaced(Class::MetaKeyword, "let");
                self.child(Part::Pattern(pattern), Level::Or, setting);
                self.spaced(Class::Operator, "=");
                self.child(&**bound, Level::Open, setting);
                self.clauses(&[("in", body)], setting);
            }
            ExprKind::LetRec(var, lambda, body) => {
                self.spaced(Class::MetaKeyword, "letrec");
                self.variable(*var, setting);
                self.spaced(Class::Operator, "=");
                self.lambda(lambda, setting);
                self.clauses(&[("in", body)], setting);
            }
            ExprKind::Match(scrutinee, arms) => self.matching(scrutinee, arms, setting),
            ExprKind::Is(subject, pattern) => self.test(subject, pattern, setting),
            ExprKind::Payload(subject, ctor) => self.payload(subject, *ctor, setting),
        }
    }

    pub fn pattern(&mut self, pattern: &'a Pattern, setting: Setting<'a>) {
        match &pattern.kind {
            PatternKind::Const(_) | PatternKind::Equal(_) | PatternKind::Pair(..) => {
                self.part(Part::Pattern(pattern), setting);
            }
            PatternKind::Aligned(_, inner) => self.part(Part::Pattern(inner), setting),
            PatternKind::Wildcard => self.text(Class::Symbol, "_"),
            PatternKind::Bind(var) => self.variable(*var, setting),
            PatternKind::Member(subset, _) => self.text(Class::Domain, subset.name.as_str()),
            PatternKind::Construct(ctor, fields) => {
                self.construct(*ctor, fields.iter().map(Part::Pattern), setting)
            }
            PatternKind::Cons(head, tail) => self.list_pattern(head, tail, setting),
        }
    }

    fn list_pattern(&mut self, head: &'a Pattern, tail: &'a Pattern, setting: Setting<'a>) {
        let (mut heads, mut rest) = (vec![head], tail);
        while let PatternKind::Cons(head, tail) = &rest.kind {
            heads.push(head);
            rest = tail;
        }
        if matches!(&rest.kind, PatternKind::Const(end) if end.is_identical(&Value::NIL)) {
            let entry = move |head| Entry { key: None, value: Part::Pattern(head), setting };
            return self.sequence(["[", "]"], heads.into_iter().map(entry));
        }
        self.node().level = Level::Cons;
        for head in heads {
            self.child(Part::Pattern(head), Level::Sum, setting);
            self.spaced(Class::Operator, "::");
        }
        self.child(Part::Pattern(rest), Level::Cons, setting);
    }

    fn variable(&mut self, var: Var, setting: Setting<'a>) {
        let info = self.printer.vars.get(var.index as usize).filter(|_| setting.closure.is_none());
        self.text(Class::Metavariable(info.and_then(|info| info.tex)), var.name.as_str());
    }

    pub fn lambda(&mut self, lambda: &'a Lambda, setting: Setting<'a>) {
        self.node().level = Level::Open;
        self.text(Class::Operator, setting.choose("\\", "λ"));
        self.child(Part::Pattern(&lambda.parameter), Level::Application, setting);
        if setting.is_source {
            self.push(Piece::Space);
        }
        self.text(Class::Punctuation, ".");
        self.push(Piece::Space);
        self.child(&lambda.body, Level::Open, setting);
    }

    fn application(&mut self, function: &'a Expr, argument: &'a Expr, setting: Setting<'a>) {
        self.node().level = Level::Application;
        self.child(function, Level::Application, setting);
        match &argument.kind {
            ExprKind::Const(unit) if unit.is_identical(&Value::UNIT) => {
                self.child(argument, Level::Open, setting)
            }
            _ => self.tuple(["(", ")"], Part::Expr(argument), setting),
        }
    }

    /// An evaluator's call, as its author wrote it: the system `eval with Exc` is just `eval`.
    fn judgement(&mut self, call: &'a Subject, setting: Setting<'a>) {
        let system = call.system.name.as_str();
        self.node().level = Level::Application;
        self.text(Class::Function, system.split(' ').next().unwrap_or(system));
        self.bracket("(");
        if let Some(antecedent) = &call.inputs.antecedent {
            self.tuple(["", ""], Part::Expr(antecedent), setting);
            self.comma();
        }
        self.tuple(["", ")"], Part::Expr(call.configuration()), setting);
    }

    fn clauses(&mut self, clauses: &[(&'static str, &'a Expr)], setting: Setting<'a>) {
        self.node().level = Level::Open;
        for (word, expr) in clauses {
            self.spaced(Class::MetaKeyword, word);
            self.child(*expr, Level::Open, setting);
        }
    }

    fn matching(&mut self, scrutinee: &'a Expr, arms: &'a [(Pattern, Expr)], setting: Setting<'a>) {
        self.clauses(&[("match", scrutinee)], setting);
        self.spaced(Class::MetaKeyword, "with");
        for (index, (pattern, body)) in arms.iter().enumerate() {
            if index > 0 {
                self.spaced(Class::Operator, "|");
            }
            self.child(Part::Pattern(pattern), Level::Term, setting);
            self.spaced(Class::Operator, setting.choose("->", "→"));
            self.child(body, Level::Open, setting);
        }
        self.push(Piece::Space);
        self.text(Class::MetaKeyword, "end");
    }

    fn test(&mut self, subject: &'a Expr, pattern: &'a Pattern, setting: Setting<'a>) {
        self.node().level = Level::Comparison;
        self.child(subject, Level::Cons, setting);
        self.spaced(Class::MetaKeyword, "is");
        if let PatternKind::Construct(ctor, fields) = &pattern.kind
            && fields.iter().all(|field| matches!(field.kind, PatternKind::Wildcard))
        {
            if let Form::Tag { name, .. } = ctor.form {
                return self.text(Class::Tag, name.as_str());
            }
            // A production that is one hole would show as a bare `_`.
            if !setting.is_source
                && ctor.production().is_some_and(|production| production.items.len() == 1)
                && let Some([hole]) = self.printer.program.variant(*ctor).map(|it| &it.fields[..])
            {
                return self.child(&hole.ty, Level::Atom, setting);
            }
        }
        self.child(Part::Pattern(pattern), Level::Cons, setting);
    }

    fn payload(&mut self, subject: &'a Expr, ctor: Ctor, setting: Setting<'a>) {
        self.node().level = Level::Comparison;
        self.child(subject, Level::Application, setting);
        self.spaced(Class::Operator, ">>");
        match &ctor.info().form {
            Form::Tag { name, .. } => self.text(Class::Tag, name.as_str()),
            Form::Production(production) => {
                self.nested(Level::Atom, |layout| layout.shape(production, setting))
            }
        }
    }

    /// Writes the combinations of primitives that have a notation of their own.
    fn idiom(&mut self, expr: &'a Expr, setting: Setting<'a>) -> bool {
        let within = |outer, inner| match arguments_of(expr, outer)? {
            [only] => arguments_of(only, inner),
            _ => None,
        };
        let (mut base, mut entries) = (expr, Vec::new());
        while let Some([before, key, value]) = arguments_of(base, Primitive::Update) {
            entries.push(Entry { key: Some(Part::Expr(key)), value: Part::Expr(value), setting });
            base = before;
        }
        if let Part::Value(base) = self.resolve(Part::Expr(base), setting)
            && base.is_identical(&Value::EMPTY_MAP)
        {
            self.sequence(["[", "]"], entries.into_iter().rev());
        } else if let Some([element, set]) = within(Primitive::Not, Primitive::Member) {
            self.infix("∉", COMPARISON, [element, set], setting);
        } else if setting.is_source {
            return false;
        } else if let Some(members) = within(Primitive::SetOfList, Primitive::List) {
            self.sequence(["{", "}"], elements(members, setting));
        } else if let Some([set, other]) = arguments_of(expr, Primitive::Difference) {
            self.infix("∖", [Level::Cons, Level::Product, Level::Product], [set, other], setting);
        } else {
            return false;
        }
        true
    }

    fn primitive(&mut self, primitive: Primitive, arguments: &'a [Expr], setting: Setting<'a>) {
        match (notation(primitive), arguments) {
            (Notation::Infix(source, typeset, levels), [left, right]) => {
                self.infix(setting.choose(source, typeset), levels, [left, right], setting);
            }
            (Notation::Prefix(source, typeset), [operand]) => {
                self.node().level = Level::Prefix;
                self.text(Class::Operator, setting.choose(source, typeset));
                self.child(operand, Level::Application, setting);
            }
            (Notation::Suffix(source, typeset), [base, key, value, ..]) => {
                self.node().level = Level::Application;
                self.child(base, Level::Application, setting);
                self.bracket("[");
                self.child(key, Level::Term, setting);
                self.spaced(Class::Operator, setting.choose(source, typeset));
                self.child(value, Level::Open, setting);
                self.bracket("]");
            }
            (Notation::Call(source, typeset), _) => {
                self.node().level = Level::Application;
                self.text(Class::Function, setting.choose(source, typeset));
                self.sequence(["(", ")"], elements(arguments, setting));
            }
            _ => self.sequence(["[", "]"], elements(arguments, setting)),
        }
    }
}
