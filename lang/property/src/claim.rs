//! `check forall …`, and each of a monad's laws.

use derivant_base::{Halt, deep};
use derivant_core::walk::{self, Part, PartMut};
use derivant_core::{
    Claim, Expr, ExprKind, Pattern, PatternKind, Premise, PremiseKind, Program, Type, Value, Var,
    VarInfo,
};
use derivant_eval::{Bindings, Machine, Prepared, Wanted};
use derivant_present::Presenter;
use derivant_render::{Block, Equation, Math, Text, text};

use crate::trial::{self, Trial, Verdict};

/// A case that meets the premises in more ways than this is judged on the first of them.
const MOST_WAYS: usize = 200;

pub struct Forall<'q> {
    claim: &'q Claim,
    vars: &'q [VarInfo],
    /// The quantified variables that no premise computes.
    generated: Vec<Var>,
    /// These and all that the premises bind.
    known: Vec<Var>,
    premises: Vec<Premise>,
    all_premises: Prepared,
    first_premise: Option<Prepared>,
    alternatives: Vec<Prepared>,
    /// For a law, what computes its two sides. Where neither is defined, the law says nothing.
    sides: Option<Vec<Prepared>>,
    effort: u64,
}

impl<'q> Forall<'q> {
    pub fn new(claim: &'q Claim, vars: &'q [VarInfo], is_law: bool, machine: &mut Machine) -> Self {
        let mut finder = Computed {
            unread: claim.quantified.clone(),
            computed: Vec::new(),
            vars,
            program: machine.program(),
        };
        let premises: Vec<Premise> =
            claim.premises.iter().map(|premise| finder.premise(premise.clone())).collect();
        let generated: Vec<Var> =
            claim.quantified.iter().copied().filter(|var| !finder.computed.contains(var)).collect();
        let known: Vec<Var> =
            generated.iter().copied().chain(premises.iter().flat_map(Premise::bound)).collect();
        let sides = claim.alternatives.first().and_then(|law| law.split_last()).filter(|_| is_law);
        Forall {
            all_premises: machine.prepare(&premises),
            first_premise: (premises.len() > 1).then(|| machine.prepare(&premises[..1])),
            alternatives: claim.alternatives.iter().map(|all| machine.prepare(all)).collect(),
            sides: sides
                .map(|(_, sides)| sides.chunks(1).map(|side| machine.prepare(side)).collect()),
            claim,
            vars,
            generated,
            known,
            premises,
            effort: 0,
        }
    }

    fn bindings(&self, case: &[Value]) -> Bindings {
        let mut bindings = vec![None; self.vars.len()];
        for (var, value) in self.generated.iter().zip(case) {
            bindings[var.index as usize] = Some(value.clone());
        }
        bindings
    }

    /// The verdict on one way of meeting the premises.
    fn conclude(&self, machine: &mut Machine, bindings: &Bindings) -> Result<Verdict, Halt> {
        let mut halt = None;
        for alternative in &self.alternatives {
            match is_met(machine, alternative, bindings) {
                Ok(true) => return Ok(Verdict::Holds),
                Ok(false) => {}
                Err(stop) => halt = Some(stop),
            }
        }
        match (halt, &self.sides) {
            (Some(halt), _) => Err(halt),
            (None, Some(sides)) if count_met(machine, sides, bindings)? == 0 => Ok(Verdict::Unmet),
            _ => Ok(Verdict::Fails),
        }
    }

    /// Shows how far an alternative gets, and what stops it.
    fn refute(
        &self,
        index: usize,
        given: &Bindings,
        machine: &mut Machine,
        presenter: &mut Presenter,
    ) -> Vec<Block> {
        let alternative = &self.claim.alternatives[index];
        let owner = match (self.claim.alternatives.len(), index) {
            (1, _) => "The conclusion",
            (_, 0) => "One alternative",
            _ => "Another",
        };
        let solve = |count: usize| {
            let prefix = machine.prepare(&alternative[..count]);
            let solution =
                machine.solve(&prefix, given, Wanted { at_most: 1, derivations: true }).items.pop();
            solution.map(|solution| (count, solution))
        };
        let Some((count, solution)) = (0..alternative.len()).rev().find_map(solve) else {
            return Vec::new();
        };
        let computed: Vec<Var> = alternative[..count].iter().flat_map(Premise::bound).collect();
        let mut blocks: Vec<Block> =
            equations(&computed, &solution.bindings, presenter).into_iter().collect();
        blocks.extend(solution.derivations.iter().flat_map(|tree| presenter.derivation(tree)));
        if self.sides.is_none() {
            blocks.extend(crate::unmet::explain(
                owner,
                &alternative[count],
                self.vars,
                solution.bindings,
                machine,
                presenter,
            ));
        }
        blocks
    }
}

impl Trial for Forall<'_> {
    fn domains(&self) -> Vec<Type> {
        self.generated.iter().map(|var| self.vars[var.index as usize].ty.clone()).collect()
    }

    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Result<Verdict, Halt> {
        let bindings = self.bindings(case);
        let mut verdict = Verdict::Unmet;
        if let Some(first) = &self.first_premise {
            if !is_met(machine, first, &bindings)? {
                return Ok(Verdict::Unmet);
            }
            verdict = Verdict::PartlyMet;
        }
        let ways = machine.solve(
            &self.all_premises,
            &bindings,
            Wanted { at_most: MOST_WAYS, derivations: false },
        );
        self.effort = machine.spent();
        let mut halt = ways.halt;
        for way in &ways.items {
            match self.conclude(machine, &way.bindings) {
                Ok(Verdict::Fails) => return Ok(Verdict::Fails),
                Ok(other) => verdict = other,
                Err(stop) => halt = Some(stop),
            }
        }
        halt.map_or(Ok(verdict), Err)
    }

    fn effort(&self) -> u64 {
        self.effort
    }

    fn named(&self, case: &[Value]) -> Vec<(String, Value)> {
        self.generated.iter().map(|var| var.name.to_string()).zip(case.iter().cloned()).collect()
    }

    fn describe(&self, case: &[Value], presenter: &mut Presenter) -> Text {
        let named = self.generated.iter().zip(case);
        let equations = named.map(|(var, value)| {
            Math::variable(var.name.as_str()).infix("=", presenter.value(value)).into()
        });
        Text::join(equations, ", ")
    }

    fn evidence(
        &mut self,
        machine: &mut Machine,
        case: &[Value],
        presenter: &mut Presenter,
    ) -> Vec<Block> {
        let wanted = Wanted { at_most: MOST_WAYS, derivations: true };
        let ways = machine.solve(&self.all_premises, &self.bindings(case), wanted).items;
        let failing = ways
            .into_iter()
            .find(|way| self.conclude(machine, &way.bindings) == Ok(Verdict::Fails));
        let Some(way) = failing else { return Vec::new() };
        let mut blocks = Vec::new();
        if !way.derivations.is_empty() {
            let verb =
                if self.premises.len() == 1 { "The premise holds:" } else { "The premises hold:" };
            blocks.push(Block::Paragraph(text![verb]));
            blocks.extend(way.derivations.iter().flat_map(|tree| presenter.derivation(tree)));
        } else {
            blocks.extend(equations(&self.known[self.generated.len()..], &way.bindings, presenter));
        }
        if let Some(sides) = &self.sides {
            blocks.push(Block::Paragraph(match count_met(machine, sides, &way.bindings) {
                Ok(1) => text!["Only one of its two sides is defined."],
                _ => text!["Its two sides differ:"],
            }));
        }
        for index in 0..self.alternatives.len() {
            blocks.extend(self.refute(index, &way.bindings, machine, presenter));
        }
        blocks
    }
}

fn is_met(machine: &mut Machine, premises: &Prepared, bindings: &Bindings) -> Result<bool, Halt> {
    let found = machine.solve(premises, bindings, Wanted::FIRST);
    Ok(!found.items.is_empty() || !trial::all(found)?.is_empty())
}

fn count_met(machine: &mut Machine, each: &[Prepared], bindings: &Bindings) -> Result<usize, Halt> {
    each.iter().map(|premises| is_met(machine, premises, bindings).map(usize::from)).sum()
}

fn equations(vars: &[Var], bindings: &Bindings, presenter: &mut Presenter) -> Option<Block> {
    let equations = vars.iter().filter_map(|var| {
        let value = presenter.value(bindings.get(var.index as usize)?.as_ref()?);
        Some(Equation {
            left: Math::variable(var.name.as_str()),
            sign: Math::symbol("="),
            alternatives: vec![value.into()],
        })
    });
    Some(equations.collect::<Vec<_>>()).filter(|all| !all.is_empty()).map(Block::Equations)
}

/// Lets premises compute the quantified variables that first occur in their results: a guess at
/// `t` in `e ==> t` would hardly ever be right.
struct Computed<'o> {
    unread: Vec<Var>,
    computed: Vec<Var>,
    vars: &'o [VarInfo],
    program: &'o Program,
}

impl Computed<'_> {
    fn premise(&mut self, mut premise: Premise) -> Premise {
        if let PremiseKind::Subgoal(it) = &mut premise.kind {
            self.read(it.subject.inputs.iter().map(Part::Expr).collect());
            it.outputs.iter_mut().for_each(|pattern| self.pattern(pattern));
        } else {
            self.read(walk::of_premise(&premise));
        }
        premise
    }

    fn read(&mut self, parts: Vec<Part>) {
        let used = walk::used(parts);
        self.unread.retain(|var| !used.contains(var));
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        match &mut pattern.kind {
            PatternKind::Equal(expr) => match **expr {
                Expr { kind: ExprKind::Var(var), .. } if self.unread.contains(&var) => {
                    self.unread.retain(|other| *other != var);
                    self.computed.push(var);
                    pattern.kind = self.binding(var, pattern);
                }
                _ => self.read(vec![Part::Expr(expr)]),
            },
            _ => {
                for part in PartMut::Pattern(pattern).children() {
                    if let PartMut::Pattern(part) = part {
                        deep(|| self.pattern(part));
                    }
                }
            }
        }
    }

    /// A variable that ranges over a subset takes only its members.
    fn binding(&self, var: Var, at: &Pattern) -> PatternKind {
        match *self.vars[var.index as usize].ty.expanded() {
            Type::Named(id, _) if self.program.is_subset(id) => PatternKind::Member(
                id,
                Box::new(Pattern { kind: PatternKind::Bind(var), span: at.span }),
            ),
            _ => PatternKind::Bind(var),
        }
    }
}
