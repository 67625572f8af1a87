//! Values and judgements as formulas, with one legend for a whole answer.

use derivant_base::count;
use std::cell::RefCell;

use derivant_core::{Expr, Goal, Id, Inputs, Program, Role, Target, Type, Value, VarInfo, View};
use derivant_notation::{Part, Printer, Tokens, Tuple};
use derivant_render::{Block, Math, Text, Tone, text};

use crate::legend::{Legend, Setting, components};
use crate::rule::{Arrow, brackets, side, signature};
use crate::{Answer, tokens};

/// Characters of one value before its deepest parts are left out.
const ROOM: usize = 300;
const ROOM_IN_FULL: usize = 4_000;
/// A longer legend starts folded.
const LEGEND_LINES: usize = 20;

pub struct Presenter<'p> {
    pub(crate) program: &'p Program,
    /// `None` when values are shown in full.
    legend: Option<RefCell<Legend>>,
    room: usize,
}

impl<'p> Presenter<'p> {
    /// Gives long environments, closures and programs short names.
    pub fn new(program: &'p Program) -> Self {
        Presenter { program, legend: Some(RefCell::default()), room: ROOM }
    }

    pub fn in_full(program: &'p Program) -> Self {
        Presenter { program, legend: None, room: ROOM_IN_FULL }
    }

    pub fn value(&mut self, value: &Value) -> Math {
        self.part(value, Tuple::Round, Setting::Line)
    }

    /// A tuple is shown as ⟨S, s⟩.
    pub fn configuration(&mut self, value: &Value) -> Math {
        self.part(value, Tuple::Angle, Setting::Line)
    }

    /// The configuration `after`, with what differs from `before` marked.
    pub fn changed(&mut self, before: &Value, after: &Value) -> Math {
        let (old, new): (Vec<_>, Vec<_>) =
            (components(before).collect(), components(after).collect());
        let parts = new.iter().enumerate().map(|(index, part)| {
            // A step to a terminal configuration drops the front, as in ⟨S, s⟩ → s′.
            match (index + old.len()).checked_sub(new.len()).map(|index| old[index]) {
                Some(earlier) if earlier == *part => self.part(part, Tuple::Round, Setting::Line),
                earlier => {
                    let (path, spine) = difference(earlier, part);
                    self.print(Setting::Line, &spine, |printer| printer.mark(&path).value(part))
                }
            }
        });
        let parts = Math::list(parts);
        if new.len() > 1 { parts.within("⟨", "⟩") } else { parts }
    }

    pub fn arrow(&mut self, system: Id, action: Option<&Value>) -> Math {
        let action = action.map(|action| self.part(action, Tuple::Round, Setting::Tree));
        Arrow::of(system).draw(self.program, action)
    }

    /// `s ⊢ e`.
    pub fn goal(&mut self, goal: &Goal) -> Math {
        let signature = signature(self.program, goal.system, &goal.inputs);
        // The configuration has the first claim to a name.
        for (value, ty) in Vec::from_iter(goal.inputs.zip(signature.inputs())).into_iter().rev() {
            self.hint_type(value, ty);
        }
        side(&signature.form.left, |role| self.slots(role, goal.inputs.get(role)))
    }

    fn slots(&self, role: Role, value: Option<&Value>) -> Option<Math> {
        Some(self.part(value?, brackets(role), Setting::Tree))
    }

    /// `s ⊢ e ⇓ v`, with `?` for a result that is not known.
    pub fn judgement(&mut self, goal: &Goal, target: Option<&Target>) -> Math {
        self.judgement_in(goal.system, goal, target)
    }

    /// As it stands in a derivation in `home`, where another system's arrow bears its name.
    pub fn judgement_in(&mut self, home: Id, goal: &Goal, target: Option<&Target>) -> Math {
        let arrow = Arrow { is_named: goal.system != home, ..Arrow::of(goal.system) };
        self.goal(goal).spaced(self.outcome(arrow, target))
    }

    /// The arrow and what follows it.
    pub(crate) fn outcome(&mut self, arrow: Arrow, target: Option<&Target>) -> Math {
        let signature = signature(self.program, arrow.system, &Inputs::only(()));
        target.inspect(|it| self.hint_type(&it.value, signature.outcome(it.is_terminal)));
        let known = |role| self.slots(role, target?.get(role));
        let arrow = arrow.draw(self.program, known(Role::Action));
        arrow.spaced(side(&signature.form.right, |role| known(role).or(Some(Math::symbol("?")))))
    }

    /// Variables that have a value are shown as that value.
    pub fn expression(
        &mut self,
        expr: &Expr,
        vars: &[VarInfo],
        bindings: &[Option<Value>],
    ) -> Math {
        self.instance(Part::Expr(expr), Tuple::Round, vars, bindings)
    }

    /// The meanings of the names given since the last call.
    pub fn legend(&mut self) -> Option<Block> {
        let legend = self.legend.as_ref()?;
        let mut entries = Vec::new();
        while let Some((name, value)) = { legend.borrow_mut().next_unexplained() } {
            let print = |printer: Printer| printer.budget(2 * self.room).value(&value);
            entries.push((name, self.print(Setting::Meaning, &[&value], print)));
        }
        entries.sort_by_key(|(stem, _)| stem.name.as_str().trim_end_matches(char::is_numeric));
        let entries: Vec<_> =
            entries.into_iter().map(|(name, meaning)| (tokens::stem(name), meaning)).collect();
        match entries.len() {
            0 => None,
            1..=LEGEND_LINES => Some(Block::Legend(entries)),
            names => {
                let summary = text![format!("What the {} stand for", count(names as u64, "name"))];
                Some(Block::Fold(summary, vec![Block::Legend(entries)]))
            }
        }
    }

    /// A banner, the blocks, and the legend of both.
    pub fn answer(
        mut self,
        kind: &'static str,
        tone: Tone,
        summary: Text,
        blocks: impl IntoIterator<Item = Block>,
    ) -> Answer {
        Answer::headed(kind, tone, summary).then(blocks).then(self.legend())
    }

    /// Lets short names follow the metavariables that a rule used.
    pub(crate) fn hint(&mut self, vars: &[VarInfo], bindings: &[Option<Value>]) {
        if let Some(legend) = &mut self.legend {
            legend.get_mut().hint(vars, bindings);
        }
    }

    fn hint_type(&mut self, value: &Value, ty: &Type) {
        if let Some(legend) = &mut self.legend {
            legend.get_mut().hint_type(self.program, value, ty);
        }
    }

    pub(crate) fn instance(
        &self,
        part: Part,
        tuple: Tuple,
        vars: &[VarInfo],
        bindings: &[Option<Value>],
    ) -> Math {
        // What a rule says outright needs no name.
        let setting = if bindings.is_empty() { Setting::Meaning } else { Setting::Tree };
        self.print(setting, &[], |printer| printer.vars(vars).bindings(bindings).part(part, tuple))
    }

    pub(crate) fn part(&self, value: &Value, tuple: Tuple, setting: Setting) -> Math {
        self.print(setting, &[], |printer| printer.part(Part::Value(value), tuple))
    }

    /// Prints with short names for all but the values that are `spelt_out`.
    fn print(
        &self,
        setting: Setting,
        spelt_out: &[&Value],
        print: impl Fn(Printer) -> Tokens,
    ) -> Math {
        let name = |value: &Value| {
            if spelt_out.iter().any(|other| other.is_identical(value)) {
                return None;
            }
            self.legend.as_ref()?.borrow_mut().name(self.program, value, setting)
        };
        tokens::math(&print(Printer::new(self.program).budget(self.room).names(&name)))
    }
}

/// The path to the smallest part of `after` that holds every change, and the values on the way.
fn difference<'a>(
    mut before: Option<&Value>,
    mut after: &'a Value,
) -> (Vec<usize>, Vec<&'a Value>) {
    let (mut path, mut spine) = (Vec::new(), vec![after]);
    while path.len() < ROOM
        && let Some((index, old, new)) = before.and_then(|before| only_change(before, after))
    {
        (before, after) = (old, new);
        path.push(index);
        spine.push(after);
    }
    (path, spine)
}

/// The one child that differs, with what was there before, if exactly one does.
fn only_change<'b, 'a>(
    before: &'b Value,
    after: &'a Value,
) -> Option<(usize, Option<&'b Value>, &'a Value)> {
    let children: Vec<(Option<&Value>, &Value)> = match (before.view(), after.view()) {
        (View::Pair(a, b), View::Pair(c, d)) => vec![(Some(a), c), (Some(b), d)],
        (View::Construct(was, old), View::Construct(is, new)) if was == is => {
            old.iter().map(Some).zip(new).collect()
        }
        (View::List(old), View::List(new)) => {
            old.map(Some).chain(std::iter::repeat(None)).zip(new).take(ROOM).collect()
        }
        (View::Function(old), View::Function(new)) => {
            new.entries().take(ROOM).map(|(key, value)| (old.get(key), value)).collect()
        }
        _ => return None,
    };
    let mut changed = children.into_iter().enumerate().filter(|(_, (old, new))| *old != Some(new));
    let (index, (old, new)) = changed.next()?;
    changed.next().is_none().then_some((index, old, new))
}
