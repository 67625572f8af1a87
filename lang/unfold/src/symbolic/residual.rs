//! Turns what the machine knows back into code, for what has to wait until run time.

use std::rc::Rc;

use derivant_core::{Expr, ExprKind, Id, Lambda, Primitive, Type, Value, Var};

use super::value::{Callee, Env, Head, Path, Sym};
use super::{Machine, Out, Stop, Then, Tree};
use crate::build::{self, ANY};
use crate::forms::are_alike;
use crate::rules::expression::expression;
use crate::shape::Purpose;
use crate::unfolding::Part;

impl<'a> Machine<'_, 'a> {
    /// Goes on with a name for the value of `code`. The same code gets the same name.
    pub(super) fn compute(&self, mut code: Expr, mut path: Path<'a>, then: Then<'_, 'a>) -> Out {
        if let Type::Computation(result) = code.ty.expanded() {
            code.ty = self.unfolding.shape.marked_computation(result);
        }
        if let Some(earlier) = path.computed.iter().find(|earlier| are_alike(&earlier.0, &code)) {
            let value = Sym::Unknown(earlier.1);
            return then(path, value);
        }
        let var = self.unknown(code.ty.clone());
        path.computed.push_back(Rc::new((code.clone(), var)));
        Ok(Tree::Let(var, code, Box::new(then(path, Sym::Unknown(var))?)))
    }

    pub(super) fn done(&self, result: &Sym<'a>, path: Path<'a>) -> Out {
        self.reify(result, path, &|_, result| Ok(Tree::Done(result)))
    }

    /// The expression for a piece of the run, whose cases stay inside it.
    pub(super) fn nested(
        &self,
        path: &Path<'a>,
        run: &dyn Fn(Path<'a>, Then<'_, 'a>) -> Out,
    ) -> Result<Expr, Stop> {
        let path = Path { is_nested: true, ..path.clone() };
        let tree = run(path, &|path, result| self.done(&result, path))?;
        Ok(expression(tree, &|var| self.type_of(var)))
    }

    pub(super) fn reify_all(
        &self,
        values: &[Sym<'a>],
        path: Path<'a>,
        then: Then<'_, 'a, Vec<Expr>>,
    ) -> Out {
        self.sequence(values, path, &|value, path, then| self.reify(value, path, then), then)
    }

    pub(super) fn reify(&self, value: &Sym<'a>, path: Path<'a>, then: Then<'_, 'a, Expr>) -> Out {
        self.force(value.clone(), path, &|path, value| match &value {
            Sym::Unknown(var) => then(path, ExprKind::Var(*var).generated(self.type_of(*var))),
            Sym::Const(value) => then(path, build::constant(value.clone())),
            Sym::Node(head, parts) => {
                self.reify_all(parts, path, &|path, parts| then(path, node(*head, parts)))
            }
            Sym::Function(Callee::Global(id, _)) => then(path, self.name_of(*id)),
            Sym::Function(Callee::Operation(level, name)) => {
                then(path, build::global(self.unfolding.request(Part::Operation(*level, *name))))
            }
            Sym::Function(Callee::Closure(lambda, env, Some(name))) => {
                self.reify_recursive(lambda, env, *name, path, then)
            }
            Sym::Call(call) => {
                let shape = &self.unfolding.shape;
                let ty = shape.marked_arguments(&ANY).swap_remove(call.arguments.len());
                let function = self.abstraction(&value, ty, &path)?;
                then(path, build::expr(ExprKind::Lambda(function)))
            }
            _ => {
                let function = self.abstraction(&value, ANY, &path)?;
                then(path, build::expr(ExprKind::Lambda(function)))
            }
        })
    }

    pub(super) fn name_of(&self, id: Id) -> Expr {
        if self.unfolding.is_monadic(id) {
            return build::global(
                self.unfolding.request(Part::Function(id, Some(self.evaluator.id))),
            );
        }
        ExprKind::Global(id).generated(self.program.global(id).map_or(ANY, |it| it.ty.clone()))
    }

    fn abstraction(
        &self,
        function: &Sym<'a>,
        ty: Type,
        path: &Path<'a>,
    ) -> Result<Rc<Lambda>, Stop> {
        let is_nothing = self.unfolding.shape.purpose(&ty) == Some(Purpose::Nothing);
        let parameter = self.unknown(ty);
        let body = self.nested(path, &|path, then| {
            self.apply(function.clone(), Sym::Unknown(parameter), path, then)
        })?;
        let parameter = if is_nothing {
            build::pattern(derivant_core::PatternKind::Const(Value::UNIT))
        } else {
            build::bind(parameter)
        };
        Ok(Rc::new(Lambda { parameter, body }))
    }

    fn reify_recursive(
        &self,
        lambda: &'a Lambda,
        env: &Env<'a>,
        name: Var,
        path: Path<'a>,
        then: Then<'_, 'a, Expr>,
    ) -> Out {
        let itself = self.unknown(ANY);
        self.unknowns.borrow_mut()[itself.index as usize].written = Some((name.name, None));
        let once = Callee::Closure(lambda, env.with(name, Sym::Unknown(itself)), None);
        let function = self.abstraction(&Sym::Function(once), ANY, &path)?;
        Ok(Tree::LetRec(itself, function, Box::new(then(path, build::var(itself))?)))
    }
}

pub(super) fn node(head: Head, mut parts: Vec<Expr>) -> Expr {
    match head {
        Head::Ctor(ctor) => build::construct(ctor, parts),
        Head::Cons => build::primitive(Primitive::Cons, parts),
        Head::Pair => {
            let second = parts.swap_remove(1);
            build::pair(parts.swap_remove(0), second)
        }
    }
}
