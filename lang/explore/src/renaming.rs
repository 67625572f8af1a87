//! Whether bound names matter in one graph, though the rules may be able to read them.

use derivant_base::Halt;
use derivant_core::{Identity, Target, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::space::{Space, State};

/// What can be seen of a state: its steps, each to a class of states, and whether it is final.
#[derive(PartialEq)]
struct Behaviour(FxHashSet<(Option<Value>, State)>, bool);

/// Whether some states of a whole graph differ only in bound names, and all such behave alike.
/// A step that only renames keeps them apart, since it would otherwise be drawn as a loop.
pub(crate) fn can_merge(space: &mut Space) -> Result<bool, Halt> {
    let targets = || (0..space.len() as State).map(|state| space.target(state));
    if space.walker.identity == Identity::Renaming || !targets().any(|it| it.value.has_binders()) {
        return Ok(false);
    }
    let mut known = FxHashMap::default();
    let class =
        |(state, it): (State, Target)| *known.entry((it.value, it.is_terminal)).or_insert(state);
    let classes: Vec<State> = (0..).zip(targets()).map(class).collect();
    if known.len() == classes.len() {
        return Ok(false);
    }
    space.walker.refuel();
    for (state, &first) in (0..).zip(&classes).filter(|(state, first)| state != *first) {
        let seen = behaviour(state, &classes, space)?;
        if seen.is_none() || seen != behaviour(first, &classes, space)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `None` if one of its steps only renames.
fn behaviour(
    state: State,
    classes: &[State],
    space: &mut Space,
) -> Result<Option<Behaviour>, Halt> {
    let (mut moves, class) = (Vec::new(), |state: State| classes[state as usize]);
    space.expand(state, &mut moves)?;
    if moves.iter().any(|step| step.to != state && class(step.to) == class(state)) {
        return Ok(None);
    }
    let is_final = moves.is_empty() && space.walker.is_final(&space.target(state))?;
    let steps = moves.into_iter().map(|step| (step.action, class(step.to)));
    Ok(Some(Behaviour(steps.collect(), is_final)))
}
