//! The functions that cannot be written in the language. A user's definition may take their names.

use derivant_base::{Name, Span};
use derivant_core::{Expr, Primitive, Type, Value};
use derivant_syntax::ast::{self, ExprKind as Written};

use super::operators::{Operands, list_of, set_of};
use super::{constant, primitive, tuple_of};
use crate::braces::Side;
use crate::infer::Body;
use crate::problem::{Culprit, ExprProblem, Mismatch};

/// The name and the type of each built-in function.
pub const BUILT_IN_FUNCTIONS: &[(&str, &str)] = &[
    ("text", "a -> String"),
    ("symbol", "String -> Symbol"),
    ("free", "a -> Set[Symbol]"),
    ("fresh", "a -> Symbol"),
    ("dom", "(k -> v) -> Set[k]"),
    ("set", "List[a] -> Set[a]"),
    ("elements", "Set[a] -> List[a]"),
    ("remove", "(k -> v) * k -> k -> v"),
    ("member", "a * Set[a] -> Bool"),
    ("union", "Set[a] * Set[a] -> Set[a]"),
    ("intersection", "Set[a] * Set[a] -> Set[a]"),
    ("difference", "Set[a] * Set[a] -> Set[a]"),
    ("subset", "Set[a] * Set[a] -> Bool"),
];

#[derive(Clone, Copy)]
pub(crate) struct BuiltIn {
    name: Name,
    op: Primitive,
    is_binary: bool,
}

impl BuiltIn {
    pub fn named(name: Name) -> Option<BuiltIn> {
        let (op, is_binary) = match name.as_str() {
            "text" => (Primitive::Text, false),
            "symbol" => (Primitive::SymbolOfText, false),
            "free" => (Primitive::Free, false),
            "fresh" => (Primitive::Fresh, false),
            "dom" => (Primitive::Domain, false),
            "set" => (Primitive::SetOfList, false),
            "elements" => (Primitive::Elements, false),
            "remove" => (Primitive::Remove, true),
            "member" => (Primitive::Member, true),
            "union" => (Primitive::Union, true),
            "intersection" => (Primitive::Intersection, true),
            "difference" => (Primitive::Difference, true),
            "subset" => (Primitive::Subset, true),
            _ => return None,
        };
        Some(BuiltIn { name, op, is_binary })
    }
}

impl Body<'_, '_> {
    /// A built-in function that is not applied: the lambda that would apply it.
    pub(super) fn built_in_value(
        &mut self,
        built_in: BuiltIn,
        span: Span,
        expected: &Type,
    ) -> Expr {
        if self.as_function(expected).is_none() {
            let (found, wanted) = (self.show(&Type::Error), self.show(expected));
            let mismatch = Mismatch { culprit: Culprit::BuiltIn(built_in.name), found, wanted };
            return self.fail(ExprProblem::Mismatch(mismatch).at(span), expected);
        }
        let node = |kind| ast::Expr { kind, span };
        let name = |text: &str| node(Written::Name(Name::new(text)));
        let parameter = match built_in.is_binary {
            true => node(Written::Tuple(vec![name("x"), name("y")])),
            false => name("x"),
        };
        let function = Box::new(name(built_in.name.as_str()));
        let call = node(Written::Apply(function, Box::new(parameter.clone())));
        self.lambda(&parameter, None, &call, span, expected)
    }

    /// A call of a built-in function, unless its two arguments are not written out.
    pub(super) fn built_in_call(
        &mut self,
        built_in: BuiltIn,
        argument: &ast::Expr,
        span: Span,
        expected: &Type,
    ) -> Option<Expr> {
        let call = match (&argument.kind, built_in.op) {
            (_, Primitive::Fresh) => self.fresh_symbol(argument, span),
            (_, op) if !built_in.is_binary => {
                let (from, to) = self.unary_type(op);
                self.subtype(&to, expected);
                primitive(op, vec![self.check(argument, &from)], to, span)
            }
            (Written::Tuple(items), op) if items.len() == 2 => {
                let operands = [&items[0], &items[1]];
                match op {
                    Primitive::Member => self.membership(operands, span),
                    Primitive::Remove => self.removal(operands, span),
                    _ => self.on_sets(op, operands, span, expected),
                }
            }
            _ => return None,
        };
        Some(self.coerce(call, expected))
    }

    fn unary_type(&mut self, op: Primitive) -> (Type, Type) {
        let any = self.fresh();
        match op {
            Primitive::SymbolOfText => (Type::String, Type::Symbol),
            Primitive::Free => (any, set_of(&Type::Symbol)),
            Primitive::Domain => (Type::function(any.clone(), self.fresh()), set_of(&any)),
            Primitive::SetOfList => (list_of(&any), set_of(&any)),
            Primitive::Elements => (set_of(&any), list_of(&any)),
            _ => (any, Type::String),
        }
    }

    /// `fresh(x, …)` is like `x`; without a symbol to go by, it is like `` `x` ``.
    fn fresh_symbol(&mut self, argument: &ast::Expr, span: Span) -> Expr {
        if let Written::Tuple(items) = &argument.kind
            && let Some((like, others)) = items.split_first()
            && let Some(others) = tuple_of(others)
            && self.fit(like, &Type::Symbol, Side::Expression) == Some(0)
        {
            let operands = vec![self.check(like, &Type::Symbol), self.infer(&others).0];
            return primitive(Primitive::Fresh, operands, Type::Symbol, span);
        }
        let like = constant(Value::symbol(Name::new("x")), Type::Symbol, Span::default());
        primitive(Primitive::Fresh, vec![like, self.infer(argument).0], Type::Symbol, span)
    }

    /// `remove(m, k)` on a map, or `remove(s, x)` on a set.
    fn removal(&mut self, [collection, key]: Operands, span: Span) -> Expr {
        let (checked, ty) = self.infer(collection);
        if let Type::Set(element) = self.head(&ty) {
            let listed = primitive(
                Primitive::List,
                vec![self.check(key, &element)],
                list_of(&element),
                key.span,
            );
            let single = primitive(Primitive::SetOfList, vec![listed], ty.clone(), key.span);
            return primitive(Primitive::Difference, vec![checked, single], ty, span);
        }
        let from = self.fresh();
        let map = Type::function(from.clone(), self.fresh());
        let operands = vec![self.coerce(checked, &map), self.check(key, &from)];
        primitive(Primitive::Remove, operands, ty, span)
    }
}
