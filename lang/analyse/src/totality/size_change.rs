//! The size-change principle of Lee, Jones and Ben-Amram: a recursion ends if every endless
//! sequence of calls would make some bounded measure fall endlessly.

use std::collections::BTreeMap;
use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::measure::{Call, Change, Function, Measure, Path, Reading};
use crate::budget::{Budget, Flow, Stop};
use crate::problem::{Doubt, Ground, Unbounded};

/// What a sequence of calls does to the measures.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Graph {
    from: usize,
    to: usize,
    /// By the places of the measures at its two ends.
    changes: BTreeMap<(usize, usize), Change>,
}

/// A sequence of calls that may repeat for ever.
struct Loop {
    first_call: usize,
    graph: Graph,
}

/// A call that may start an endless recursion, with the place of the function that makes it.
pub fn doubt<'p>(
    functions: &[Function<'p>],
    calls: &[Call<'_, 'p>],
    is_local: bool,
) -> Option<(usize, Doubt)> {
    let first = calls.first()?;
    // Sizes are far cheaper to compare than integers, and most often enough.
    let mut measures: Vec<_> = functions.iter().map(Function::sizes).collect();
    if let Ok(None) = find_loop(functions, &measures, calls) {
        return None;
    }
    for (measures, function) in measures.iter_mut().zip(functions) {
        measures.extend(function.numbers(first.path.state.solver.program));
    }
    let (call, ground) = match find_loop(functions, &measures, calls) {
        Ok(found) => {
            let Loop { first_call, graph } = found?;
            let call = &calls[first_call];
            let why = explain(&functions[call.caller], &measures[call.caller], call, &graph);
            (call, Ground::Recursion { why, is_local })
        }
        Err(_) => (first, Ground::TooLarge),
    };
    Some((call.caller, Doubt { name: functions[call.caller].name, span: call.span, ground }))
}

fn explain<'p>(
    function: &Function<'p>,
    measures: &[Measure],
    call: &Call<'_, 'p>,
    graph: &Graph,
) -> Unbounded {
    if call.arguments.is_empty() {
        return Unbounded::Escapes;
    }
    let name = |place: usize| {
        let mut state = call.path.state.clone();
        let parameters = function.spread(&mut state, &call.parameters).ok()?;
        state.unknown(parameters.members[place])?.name
    };
    let own = graph.changes.iter().filter(|((from, to), _)| from == to);
    let own: Vec<_> = own.map(|((place, _), change)| (measures[*place], change)).collect();
    let is_monotone = |place| {
        own.iter().any(|(measure, _)| matches!(measure, Measure::Value(at) | Measure::Negation(at) if *at == place))
    };
    let whys = own.iter().filter_map(|(measure, change)| match *measure {
        Measure::Value(place) if change.is_smaller => name(place).map(Unbounded::Falls),
        Measure::Negation(place) if change.is_smaller => name(place).map(Unbounded::Rises),
        // Halving brings a negative number no further than -1.
        Measure::Magnitude(place) if !is_monotone(place) => name(place).map(Unbounded::Falls),
        _ => None,
    });
    whys.min_by_key(|why| matches!(why, Unbounded::Rises(_))).unwrap_or(Unbounded::NothingShrinks)
}

fn find_loop<'p>(
    functions: &[Function<'p>],
    measures: &[Vec<Measure<'p>>],
    calls: &[Call<'_, 'p>],
) -> Flow<Option<Loop>> {
    let Some(budget) = calls.first().map(|call| &call.path.state.solver.budget) else {
        return Ok(None);
    };
    let (mut sequences, mut seen) = (Vec::new(), FxHashSet::default());
    for (first_call, call) in calls.iter().enumerate() {
        for state in call.path.state.fork()?.cases_of(&call.arguments)? {
            let path = Path { state, bounds: call.path.bounds.clone() };
            match graph_of(functions, measures, call, path) {
                Ok(graph) if seen.insert(graph.clone()) => {
                    sequences.push(Loop { first_call, graph })
                }
                Ok(_) | Err(Stop::Contradiction) => {}
                Err(stop) => return Err(stop),
            }
        }
    }
    if let [measures] = measures {
        drop_descents(&mut sequences, measures.len());
    }
    // A loop is blamed on the call that it starts with, so those that shrink nothing go first.
    sequences.sort_by_key(|call| call.graph.changes.values().any(|change| change.is_smaller));
    repeat(sequences, functions.len(), budget)
}

/// Drops the calls that wear down a measure which no call raises: they cannot go on for ever.
/// That settles a lexicographic descent without composing any calls.
fn drop_descents(calls: &mut Vec<Loop>, measures: usize) {
    loop {
        let count = calls.len();
        for measure in 0..measures {
            let change = |call: &Loop| call.graph.changes.get(&(measure, measure)).copied();
            if calls.iter().all(|call| change(call).is_some()) {
                calls.retain(|call| !change(call).is_some_and(Change::is_descent));
            }
        }
        if calls.len() == count {
            return;
        }
    }
}

/// Composes calls in every order, until one sequence can repeat with no descent.
fn repeat(mut sequences: Vec<Loop>, functions: usize, budget: &Budget) -> Flow<Option<Loop>> {
    let mut single = vec![Vec::new(); functions];
    sequences.iter().for_each(|call| single[call.graph.from].push(call.graph.clone()));
    let mut seen: FxHashSet<_> = sequences.iter().map(|call| call.graph.clone()).collect();
    let mut next = 0;
    while let Some(Loop { first_call, graph }) = sequences.get(next) {
        let (first_call, graph) = (*first_call, graph.clone());
        if graph.from == graph.to && !graph.descends() && graph.then(&graph, budget)? == graph {
            return Ok(Some(Loop { first_call, graph }));
        }
        for last in &single[graph.to] {
            let graph = graph.then(last, budget)?;
            if seen.insert(graph.clone()) {
                sequences.push(Loop { first_call, graph });
            }
        }
        next += 1;
    }
    Ok(None)
}

fn graph_of<'p>(
    functions: &[Function<'p>],
    measures: &[Vec<Measure<'p>>],
    call: &Call<'_, 'p>,
    mut path: Path<'_, 'p>,
) -> Flow<Graph> {
    let (caller, callee) = (&functions[call.caller], &functions[call.callee]);
    let parameters = caller.spread(&mut path.state, &call.parameters)?;
    let arguments = callee.spread(&mut path.state, &call.arguments)?;
    let mut changes = BTreeMap::new();
    for (from, old) in measures[call.caller].iter().enumerate() {
        for (to, new) in measures[call.callee].iter().enumerate() {
            let is_compound = matches!(old, Measure::Difference(..) | Measure::Margin(..));
            if discriminant(old) != discriminant(new)
                || is_compound && call.caller == call.callee && from != to
            {
                continue;
            }
            let old = Reading { function: caller, arguments: &parameters, measure: *old };
            let new = Reading { function: callee, arguments: &arguments, measure: *new };
            changes.extend(path.change(old, new)?.map(|change| ((from, to), change)));
        }
    }
    Ok(Graph { from: call.caller, to: call.callee, changes })
}

impl Graph {
    fn descends(&self) -> bool {
        self.changes.iter().any(|((from, to), change)| from == to && change.is_descent())
    }

    fn then(&self, next: &Graph, budget: &Budget) -> Flow<Graph> {
        let mut changes = BTreeMap::new();
        budget.spend(4 + self.changes.len())?;
        for (&(from, middle), first) in &self.changes {
            for (&(_, to), second) in next.changes.range((middle, 0)..(middle + 1, 0)) {
                budget.spend(1)?;
                let both = changes.entry((from, to)).or_insert(*first);
                both.is_smaller |= first.is_smaller || second.is_smaller;
                both.is_bounded |= first.is_bounded || second.is_bounded;
            }
        }
        Ok(Graph { from: self.from, to: next.to, changes })
    }
}
