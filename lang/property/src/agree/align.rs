//! Lines up the inputs and results of two systems by their domains, so that it does not matter
//! whether a state is an antecedent or part of a configuration.

use std::rc::Rc;

use derivant_core::{Goal, Program, System, Target, Type, Value};

use crate::Untestable;

/// One system, and where its values lie among those that the two have in common.
pub struct Side {
    pub system: Rc<System>,
    /// For each member of its inputs, its place in a case. With none, it is a map
    /// that the other system does without, and starts empty.
    inputs: Vec<Option<usize>>,
    /// For each compared value, its place among the members of a result, if those can be compared.
    outputs: Option<Vec<usize>>,
    terminals: Option<Vec<usize>>,
}

pub struct Alignment {
    pub sides: [Side; 2],
    /// The domains of a case.
    pub inputs: Vec<Type>,
    /// The domains of the compared values.
    pub outputs: Vec<Type>,
    /// For each of those, whether one system has it in another domain, as `{n}` for an `Int`.
    pub is_loose: Vec<bool>,
}

impl Side {
    pub fn goal(&self, case: &[Value]) -> Goal {
        let members =
            self.inputs.iter().map(|place| place.map_or(Value::EMPTY_MAP, |it| case[it].clone()));
        Goal { system: self.system.id, inputs: self.system.signature.join_inputs(members) }
    }

    /// The case that has this goal.
    pub fn case(&self, goal: &Goal) -> Vec<Value> {
        let members = self.system.signature.split_inputs(&goal.inputs);
        let mut placed: Vec<_> = self
            .inputs
            .iter()
            .zip(members)
            .filter_map(|(place, value)| Some(((*place)?, value)))
            .collect();
        placed.sort_by_key(|(place, _)| *place);
        placed.into_iter().map(|(_, value)| value).collect()
    }

    /// The values of a result that are compared, with their domains.
    pub fn compared(&self, result: &Target) -> Option<Vec<(Type, Value)>> {
        let is_terminal = result.is_terminal && self.system.signature.terminal().is_some();
        let places = if is_terminal { &self.terminals } else { &self.outputs };
        let ty = self.system.signature.outcome(is_terminal);
        let all: Vec<_> = members(ty).into_iter().zip(ty.split(&result.value)).collect();
        places.as_ref()?.iter().map(|&place| all.get(place).cloned()).collect()
    }
}

fn members(ty: &Type) -> Vec<Type> {
    ty.members().into_iter().cloned().collect()
}

fn inputs_of(system: &System) -> Vec<Type> {
    system.signature.input_members().cloned().collect()
}

/// For each wanted domain, the place of a different offered one that is the same.
fn pair_up(program: &Program, wanted: &[Type], offered: &[Type]) -> Vec<Option<usize>> {
    let mut offered: Vec<Option<Type>> =
        offered.iter().map(|ty| Some(program.widened(ty))).collect();
    let take = |ty: &Type| {
        let place = offered.iter().position(|other| *other == Some(program.widened(ty)))?;
        offered[place] = None;
        Some(place)
    };
    wanted.iter().map(take).collect()
}

impl Alignment {
    pub fn of(program: &Program, systems: [Rc<System>; 2]) -> Result<Alignment, Untestable> {
        let inputs = shared_inputs(program, &systems);
        let results = systems.each_ref().map(|system| members(system.signature.outcome(true)));
        let is_small_step = systems.each_ref().map(|system| system.is_small_step());
        let leaner = usize::from(
            (results[1].len(), is_small_step[1]) < (results[0].len(), is_small_step[0]),
        );
        let outputs = results[leaner].clone();
        let mut is_loose = vec![false; outputs.len()];
        let mut side = |own: usize| {
            let (system, other) = (&systems[own], &systems[1 - own]);
            let own_inputs = inputs_of(system);
            let places = pair_up(program, &own_inputs, &inputs);
            let mut lacking = own_inputs.iter().zip(&places).filter(|(_, place)| place.is_none());
            if let Some((ty, _)) = lacking
                .find(|(ty, _)| inputs.is_empty() || !matches!(ty.expanded(), Type::Function(..)))
            {
                let input = ty.clone();
                return Err(Untestable::UnsharedInput {
                    system: system.id,
                    input,
                    other: other.id,
                });
            }
            let mut locate = |ty| locate(program, &outputs, &members(ty), &mut is_loose);
            let (outputs, terminals) = match system.signature.terminal() {
                Some(terminal) if system.finals.is_empty() => (None, locate(terminal)),
                terminal => (locate(system.signature.result()), terminal.and_then(locate)),
            };
            if outputs.is_none() && terminals.is_none() {
                let ends = [system, other].map(|it| (it.id, it.signature.outcome(true).clone()));
                return Err(Untestable::UnlikeResults(ends.into()));
            }
            Ok(Side { system: Rc::clone(system), inputs: places, outputs, terminals })
        };
        let sides = [side(0)?, side(1)?];
        Ok(Alignment { sides, inputs, outputs, is_loose })
    }
}

/// Where one system takes a subset of what the other takes, the cases lie in the subset.
fn shared_inputs(program: &Program, systems: &[Rc<System>; 2]) -> Vec<Type> {
    let [left, right] = systems.each_ref().map(|system| inputs_of(system));
    let narrower = |(ty, place): (&Type, Option<usize>)| {
        let is_whole = *ty.expanded() == program.widened(ty);
        Some(if is_whole { &right[place?] } else { place.and(Some(ty))? }.clone())
    };
    left.iter().zip(pair_up(program, &left, &right)).filter_map(narrower).collect()
}

/// The places of the compared values among a result's members. What has no like there is paired
/// with a term, which may spell it.
fn locate(
    program: &Program,
    compared: &[Type],
    offered: &[Type],
    is_loose: &mut [bool],
) -> Option<Vec<usize>> {
    let is_term = |ty: &Type| {
        let Type::Named(id, _) = program.widened(ty) else { return false };
        program
            .domain(id)
            .is_some_and(|domain| domain.variants().iter().all(|it| it.ctor.production().is_some()))
    };
    let exact = pair_up(program, compared, offered);
    let mut places = exact.clone();
    for (index, ty) in compared.iter().enumerate().filter(|(index, _)| exact[*index].is_none()) {
        let can_spell = |other: &Type| {
            let is_function = |ty: &Type| matches!(ty.expanded(), Type::Function(..));
            (is_term(ty) || is_term(other)) && !is_function(ty) && !is_function(other)
        };
        places[index] = Some(
            (0..offered.len())
                .find(|&at| !places.contains(&Some(at)) && can_spell(&offered[at]))?,
        );
    }
    is_loose.iter_mut().zip(exact).for_each(|(is_loose, exact)| *is_loose |= exact.is_none());
    places.into_iter().collect()
}
