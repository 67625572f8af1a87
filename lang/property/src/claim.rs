//! `check forall …`, and each of a monad's laws.

use derivant_base::{Halt, Name, deep};
use derivant_core::walk::{self, Part, PartMut};
use derivant_core::{
    Claim, Expr, ExprKind, Pattern, PatternKind, Premise, PremiseKind, Program, Type, Value, Var,
    VarInfo,
};
use derivant_eval::{Bindings, Machine, Prepared, Solution, Wanted};

use crate::trial::{self, CaseVerdict, Judged, Trial};
use crate::{Evidence, MetPremises, Refutation, TestCase, UnmetPremise, unmet};

/// A case that meets the premises in more ways than this is judged on the first of them.
const MOST_WAYS: usize = 200;

pub struct Forall<'q> {
    claim: &'q Claim,
    vars: &'q [VarInfo],
    /// The quantified variables that no premise computes.
    generated: Vec<Var>,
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
    fn conclude(&self, machine: &mut Machine, bindings: &Bindings) -> Judged {
        let mut halt = None;
        for alternative in &self.alternatives {
            match is_met(machine, alternative, bindings) {
                Ok(true) => return Ok(CaseVerdict::Holds),
                Ok(false) => {}
                Err(stop) => halt = Some(stop),
            }
        }
        match (halt, &self.sides) {
            (Some(halt), _) => Err(halt),
            (None, Some(sides)) if count_met(machine, sides, bindings)? == 0 => {
                Ok(CaseVerdict::Unmet)
            }
            _ => Ok(CaseVerdict::Fails),
        }
    }

    /// How far an alternative gets, and what stops it.
    fn refute(
        &self,
        alternative: &[Premise],
        given: &Bindings,
        machine: &mut Machine,
    ) -> (MetPremises, Option<UnmetPremise>) {
        let solve = |count: usize| {
            let prefix = machine.prepare(&alternative[..count]);
            let solution =
                machine.solve(&prefix, given, Wanted { at_most: 1, derivations: true }).items.pop();
            solution.map(|solution| (count, solution))
        };
        let Some((count, Solution { bindings, derivations })) =
            (0..alternative.len()).rev().find_map(solve)
        else {
            return Default::default();
        };
        let bound = values_of(alternative[..count].iter().flat_map(Premise::bound), &bindings);
        let unmet = self.sides.is_none().then(|| {
            let premise = alternative[count].clone();
            let shortfall = unmet::shortfall(&alternative[count], bindings.clone(), machine);
            UnmetPremise { premise, bindings, shortfall }
        });
        (MetPremises { bound, derivations }, unmet)
    }
}

impl Trial for Forall<'_> {
    fn domains(&self) -> Vec<Type> {
        self.generated.iter().map(|var| self.vars[var.index as usize].ty.clone()).collect()
    }

    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Judged {
        let bindings = self.bindings(case);
        let mut verdict = CaseVerdict::Unmet;
        if let Some(first) = &self.first_premise {
            if !is_met(machine, first, &bindings)? {
                return Ok(CaseVerdict::Unmet);
            }
            verdict = CaseVerdict::PartlyMet;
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
                Ok(CaseVerdict::Fails) => return Ok(CaseVerdict::Fails),
                Ok(other) => verdict = other,
                Err(stop) => halt = Some(stop),
            }
        }
        halt.map_or(Ok(verdict), Err)
    }

    fn effort(&self) -> u64 {
        self.effort
    }

    fn case(&self, case: &[Value]) -> TestCase {
        TestCase::Variables(self.generated.iter().map(|var| var.name).zip(case.to_vec()).collect())
    }

    fn evidence(&mut self, machine: &mut Machine, case: &[Value]) -> Option<Evidence> {
        let wanted = Wanted { at_most: MOST_WAYS, derivations: true };
        let ways = machine.solve(&self.all_premises, &self.bindings(case), wanted).items;
        let Solution { bindings, derivations } = ways
            .into_iter()
            .find(|way| self.conclude(machine, &way.bindings) == Ok(CaseVerdict::Fails))?;
        let bound = values_of(self.premises.iter().flat_map(Premise::bound), &bindings);
        let defined = self.sides.as_ref().map(|sides| count_met(machine, sides, &bindings));
        let alternatives = self.claim.alternatives.iter();
        Some(Evidence::Refutation(Refutation {
            premises: self.premises.len(),
            met: MetPremises { bound, derivations },
            sides: defined.map(Result::unwrap_or_default),
            alternatives: alternatives.map(|it| self.refute(it, &bindings, machine)).collect(),
        }))
    }
}

fn is_met(machine: &mut Machine, premises: &Prepared, bindings: &Bindings) -> Result<bool, Halt> {
    let found = machine.solve(premises, bindings, Wanted::FIRST);
    Ok(!found.items.is_empty() || !trial::all(found)?.is_empty())
}

fn count_met(machine: &mut Machine, each: &[Prepared], bindings: &Bindings) -> Result<usize, Halt> {
    each.iter().map(|premises| is_met(machine, premises, bindings).map(usize::from)).sum()
}

fn values_of(vars: impl Iterator<Item = Var>, bindings: &Bindings) -> Vec<(Name, Value)> {
    vars.filter_map(|var| Some((var.name, bindings.get(var.index as usize)?.clone()?))).collect()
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
