//! Partition refinement that remembers when it told two states apart.

use derivant_base::{Halt, watch};
use rustc_hash::FxBuildHasher;

use crate::space::State;

/// What can be seen of a step, numbered.
pub(crate) type Sign = u32;
/// Each state's steps. States past the end have not been expanded, and count as having none.
pub(crate) type Steps = [Vec<(Sign, State)>];

type Block = u32;
type Signature = Vec<(Sign, Block)>;
type IndexMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;

/// After round `n`, two states share a block exactly if no game of `n` moves separates them.
pub(crate) struct Refinement {
    /// For each state, the rounds in which it left its block, and for which.
    moves: Vec<Vec<(u32, Block)>>,
}

impl Refinement {
    /// Refines until nothing changes, `left` and `right` part, or `rounds` have been played.
    pub fn new(
        steps: &Steps,
        states: usize,
        (left, right): (State, State),
        rounds: u32,
    ) -> Result<Refinement, Halt> {
        let mut predecessors = vec![Vec::new(); states];
        for (from, steps) in steps.iter().enumerate() {
            watch::poll()?;
            steps.iter().for_each(|(_, to)| predecessors[*to as usize].push(from as State));
        }
        let mut refinement = Refinement { moves: vec![Vec::new(); states] };
        let mut blocks: Vec<Block> = vec![0; states];
        let mut sizes = vec![states];
        // Only a state with a successor that has just moved can move next.
        let mut unsettled: Vec<State> = (0..states as State).collect();
        for round in 1..=rounds {
            if unsettled.is_empty() || blocks[left as usize] != blocks[right as usize] {
                break;
            }
            for (block, mut parts) in split(&std::mem::take(&mut unsettled), steps, &blocks)? {
                parts.sort_by_key(Vec::len);
                if parts.iter().map(Vec::len).sum::<usize>() == sizes[block as usize] {
                    parts.pop();
                }
                for part in parts {
                    watch::poll()?;
                    let new = sizes.len() as Block;
                    sizes[block as usize] -= part.len();
                    sizes.push(part.len());
                    for state in part {
                        blocks[state as usize] = new;
                        refinement.moves[state as usize].push((round, new));
                        unsettled.extend(&predecessors[state as usize]);
                    }
                }
            }
            unsettled.sort_unstable();
            unsettled.dedup();
        }
        Ok(refinement)
    }

    /// The round in which the two were first in different blocks.
    pub fn separation(&self, left: State, right: State) -> Option<u32> {
        let (left, right) = (&self.moves[left as usize], &self.moves[right as usize]);
        let shared = left.iter().zip(right).take_while(|(a, b)| a == b).count();
        [left, right].into_iter().filter_map(|moves| Some(moves.get(shared)?.0)).min()
    }
}

/// Groups the states of each block by the signs and blocks that their steps lead to.
fn split(
    states: &[State],
    steps: &Steps,
    blocks: &[Block],
) -> Result<IndexMap<Block, Vec<Vec<State>>>, Halt> {
    let mut groups: IndexMap<(Block, Signature), Vec<State>> = IndexMap::default();
    for &state in states {
        watch::poll()?;
        let steps = steps.get(state as usize).into_iter().flatten();
        let mut signature: Vec<_> = steps.map(|(sign, to)| (*sign, blocks[*to as usize])).collect();
        signature.sort_unstable();
        signature.dedup();
        groups.entry((blocks[state as usize], signature)).or_default().push(state);
    }
    let mut parts: IndexMap<Block, Vec<Vec<State>>> = IndexMap::default();
    for ((block, _), group) in groups {
        parts.entry(block).or_default().push(group);
    }
    Ok(parts)
}
