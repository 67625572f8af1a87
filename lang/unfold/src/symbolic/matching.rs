//! Patterns, and the case splits that they ask of unknown values.

use derivant_base::Name;
use derivant_core::{Expr, Id, Mark, Pattern, PatternKind, Primitive, Type, Value, Var};

use super::value::{Env, Form, Head, Path, Sym};
use super::{Machine, Out, Stop, Then, Tree};
use crate::build::{self};
use crate::shape::{holds_result, mark, up_to_mark};
use crate::types::is_definite;

type Otherwise<'k, 'a> = Then<'k, 'a, ()>;

impl<'a> Machine<'_, 'a> {
    pub(super) fn matches(
        &self,
        pattern: &'a Pattern,
        value: Sym<'a>,
        env: Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a, Env<'a>>,
        otherwise: Otherwise<'_, 'a>,
    ) -> Out {
        let with_parts = |head, value, path| {
            let matched = |path, parts: Vec<Sym<'a>>| {
                let pairs: Vec<_> = pattern.fields().into_iter().zip(parts).collect();
                self.match_all(&pairs, env.clone(), path, then, otherwise)
            };
            self.split(value, &Form::Head(head), path, &matched, otherwise)
        };
        let require = |path, test, then: Otherwise<'_, 'a>| {
            self.decide(test, path, &|path, holds| if holds { then } else { otherwise }(path, ()))
        };
        self.step(|| match &pattern.kind {
            PatternKind::Wildcard => then(path, env.clone()),
            PatternKind::Bind(var) => {
                self.suggest(&value, *var, &env, &path);
                then(path, env.with(*var, value))
            }
            PatternKind::Const(constant) => {
                let matched = |path, ()| then(path, env.clone());
                self.match_constant(constant, value, path, &matched, otherwise)
            }
            PatternKind::Pair(..) => with_parts(Head::Pair, value, path),
            PatternKind::Cons(..) => with_parts(Head::Cons, value, path),
            PatternKind::Construct(ctor, _) => with_parts(Head::Ctor(*ctor), value, path),
            PatternKind::Equal(other) => self.evaluate(other, &env, path, &|path, other| {
                self.strict(
                    (Primitive::Equal, &Type::Bool),
                    &[value.clone(), other],
                    path,
                    &|path, test| require(path, test, &|path, ()| then(path, env.clone())),
                )
            }),
            PatternKind::Aligned(..) => Err(Stop::Renames),
            PatternKind::Member(subset, inner) => {
                self.is_member(&value, *subset, path, &|path, it| {
                    require(path, it, &|path, ()| {
                        self.matches(inner, value.clone(), env.clone(), path, then, otherwise)
                    })
                })
            }
        })
    }

    pub(super) fn match_all(
        &self,
        pairs: &[(&'a Pattern, Sym<'a>)],
        env: Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a, Env<'a>>,
        otherwise: Otherwise<'_, 'a>,
    ) -> Out {
        let Some(((pattern, value), later)) = pairs.split_first() else { return then(path, env) };
        let matched = |path, env| self.match_all(later, env, path, then, otherwise);
        self.matches(pattern, value.clone(), env, path, &matched, otherwise)
    }

    /// Matches a constant one constructor at a time, so that other patterns can share the tests.
    fn match_constant(
        &self,
        constant: &Value,
        value: Sym<'a>,
        path: Path<'a>,
        then: Then<'_, 'a, ()>,
        otherwise: Otherwise<'_, 'a>,
    ) -> Out {
        // A value that is equal to it may spell its bound names otherwise, and must keep them.
        if constant.has_binders() {
            let operands = [value, Sym::Const(constant.clone())];
            return self.strict((Primitive::Equal, &Type::Bool), &operands, path, &|path, test| {
                self.decide(
                    test,
                    path,
                    &|path, holds| if holds { then } else { otherwise }(path, ()),
                )
            });
        }
        let (form, wanted) = match Sym::Const(constant.clone()).open() {
            Some((head, parts)) => (Form::Head(head), parts),
            None => (Form::Const(constant.clone()), Vec::new()),
        };
        let part = |(wanted, part): &(Sym<'a>, Sym<'a>), path, then: Then<'_, 'a, ()>| match wanted
        {
            Sym::Const(wanted) => self.match_constant(wanted, part.clone(), path, then, otherwise),
            _ => Ok(Tree::Fail),
        };
        let matched = |path, parts: Vec<Sym<'a>>| {
            let pairs: Vec<_> = wanted.iter().cloned().zip(parts).collect();
            self.sequence(&pairs, path, &part, &|path, _| then(path, ()))
        };
        self.split(value, &form, path, &matched, otherwise)
    }

    fn is_member(&self, value: &Sym<'a>, subset: Id, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        self.reify(value, path, &|path, value| {
            let member = build::pattern(PatternKind::Member(subset, Box::new(build::wildcard())));
            self.compute(build::is(value, member), path, then)
        })
    }

    /// Remembers what the code calls an unknown value.
    fn suggest(&self, value: &Sym<'a>, var: Var, env: &Env<'a>, path: &Path<'a>) {
        let Sym::Unknown(unknown) = path.resolve(value.clone()) else { return };
        let unknown = &mut self.unknowns.borrow_mut()[unknown.index as usize];
        let info = env.code.vars.get(var.index as usize);
        if !env.code.is_users {
            unknown.suggested.get_or_insert(var.name);
        } else if var.name != Name::new("_") {
            unknown.written.get_or_insert((var.name, info.and_then(|info| info.tex)));
        }
        if let Some(info) = info.filter(|info| is_definite(&info.ty) && !is_definite(&unknown.ty)) {
            unknown.ty = info.ty.clone();
        }
    }

    pub(super) fn decide(&self, test: Sym<'a>, path: Path<'a>, then: Then<'_, 'a, bool>) -> Out {
        let truth = Form::Const(Value::bool(true));
        self.split(test, &truth, path, &|path, _| then(path, true), &|path, ()| then(path, false))
    }

    /// Goes on with the value's parts where it has the form, and with `otherwise` where not.
    pub(super) fn split(
        &self,
        value: Sym<'a>,
        form: &Form,
        path: Path<'a>,
        then: Then<'_, 'a, Vec<Sym<'a>>>,
        otherwise: Otherwise<'_, 'a>,
    ) -> Out {
        self.force(value, path, &|path, value| match (&value, form) {
            (Sym::Unknown(var), _) => self.split_unknown(*var, form, path, then, otherwise),
            (Sym::Const(value), Form::Const(wanted)) if value == wanted => then(path, Vec::new()),
            _ => match value.open() {
                Some((head, parts)) if *form == Form::Head(head) => then(path, parts),
                _ => otherwise(path, ()),
            },
        })
    }

    fn split_unknown(
        &self,
        var: Var,
        form: &Form,
        mut path: Path<'a>,
        then: Then<'_, 'a, Vec<Sym<'a>>>,
        otherwise: Otherwise<'_, 'a>,
    ) -> Out {
        let mut excluded = path.excluded.get(&var.index).cloned().unwrap_or_default();
        if excluded.contains(form) {
            return otherwise(path, ());
        }
        excluded.push(form.clone());
        let others = self.alternatives(form).map(|mut all| {
            all.retain(|other| !excluded.contains(other));
            all
        });
        let (shape, yes) = self.assume(var, form, path.clone(), then)?;
        let no = match others.as_deref() {
            Some([]) => None,
            Some([last]) => {
                let (shape, no) = self.assume(var, last, path, &|path, _| otherwise(path, ()))?;
                Some(Tree::Split(var, shape, Box::new(no), None))
            }
            _ => {
                path.excluded.insert(var.index, excluded);
                Some(otherwise(path, ())?)
            }
        };
        Ok(Tree::Split(var, shape, Box::new(yes), no.map(Box::new)))
    }

    /// Every form of the type that has this one, if they can be listed.
    fn alternatives(&self, form: &Form) -> Option<Vec<Form>> {
        let lists = || vec![Form::Const(Value::NIL), Form::Head(Head::Cons)];
        match form {
            Form::Head(Head::Pair) => Some(Vec::new()),
            Form::Head(Head::Cons) => Some(lists()),
            Form::Head(Head::Ctor(ctor)) => {
                Some(self.program.ctors(ctor.owner).map(|it| Form::Head(Head::Ctor(it))).collect())
            }
            Form::Const(value) if *value == Value::UNIT => Some(Vec::new()),
            Form::Const(value) if *value == Value::NIL => Some(lists()),
            Form::Const(value) => value.as_bool().map(|it| vec![Form::Const(Value::bool(!it))]),
        }
    }

    /// The form over new variables, and the tree that follows if `var` has it.
    fn assume(
        &self,
        var: Var,
        form: &Form,
        mut path: Path<'a>,
        then: Then<'_, 'a, Vec<Sym<'a>>>,
    ) -> Result<(Expr, Tree), Stop> {
        let (shape, known, parts) = match form {
            Form::Const(value) => {
                (build::constant(value.clone()), Sym::Const(value.clone()), vec![])
            }
            Form::Head(head) => {
                let types = self.program.part_types(*head, &self.type_of(var));
                let has_result = types.iter().any(holds_result);
                let vars: Vec<Var> = types.into_iter().map(|ty| self.unknown(ty)).collect();
                for part in &vars {
                    self.unknowns.borrow_mut()[part.index as usize].is_beside_result = has_result;
                }
                let parts: Vec<Sym> = vars.iter().copied().map(Sym::Unknown).collect();
                let shape =
                    super::residual::node(*head, vars.into_iter().map(build::var).collect());
                (shape, Sym::node(*head, parts.clone()), parts)
            }
        };
        path.known.insert(var.index, known);
        Ok((shape, then(path, parts)?))
    }

    /// Names the parts of a result, so that a rule shows `(v, s')` where it could show `r`.
    /// A step of a language is split until its behaviour is known.
    pub(super) fn spell_out(
        &self,
        value: &Sym<'a>,
        ty: &Type,
        path: Path<'a>,
        then: Then<'_, 'a, ()>,
    ) -> Out {
        let is_step = self.unfolding.steps.is_some() && !self.is_whole;
        let heads: Vec<Head> = match (mark(ty), up_to_mark(ty), ty.expanded()) {
            (None, Type::Pair(..), _) => vec![Head::Pair],
            (None | Some(Mark::Result), _, Type::Named(id, _)) if is_step && holds_result(ty) => {
                self.program.ctors(*id).map(Head::Ctor).collect()
            }
            (None, _, Type::Named(..)) if holds_result(ty) => match path.resolve(value.clone()) {
                Sym::Node(head, _) => vec![head],
                _ => return then(path, ()),
            },
            _ => return then(path, ()),
        };
        self.cases(value, &heads, ty, path, then)
    }

    fn cases(
        &self,
        value: &Sym<'a>,
        heads: &[Head],
        ty: &Type,
        path: Path<'a>,
        then: Then<'_, 'a, ()>,
    ) -> Out {
        let Some((head, later)) = heads.split_first() else { return Ok(Tree::Fail) };
        let matched = |path, parts: Vec<Sym<'a>>| {
            let typed: Vec<_> = parts.into_iter().zip(self.program.part_types(*head, ty)).collect();
            let part = |(part, ty): &(Sym<'a>, Type), path, then: Then<'_, 'a, ()>| {
                self.spell_out(part, ty, path, then)
            };
            self.sequence(&typed, path, &part, &|path, _| then(path, ()))
        };
        let otherwise = |path, ()| self.cases(value, later, ty, path, then);
        self.split(value.clone(), &Form::Head(*head), path, &matched, &otherwise)
    }
}
