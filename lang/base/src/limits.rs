//! Every limit, in one place. The constants are fixed; [`Limits`] are what `set` changes.

/// The size of one cell or file.
pub const CELL_BYTES: usize = 16 << 20;
/// How deep expressions, patterns and types of the metalanguage may nest.
pub const NESTING: usize = 2_000;
/// The size of one type, in nodes, once aliases and inference have expanded it.
pub const TYPE_NODES: usize = 10_000;
/// The size of one integer.
pub const INTEGER_BITS: u64 = 1 << 20;
/// The size of one string.
pub const TEXT_BYTES: usize = 64 << 20;
/// The size of one output, over all its formats.
pub const OUTPUT_BYTES: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Goals opened, and function calls made, by one query.
    pub fuel: u64,
    /// Goals and calls that wait on one another.
    pub depth: u64,
    /// Configurations in one graph, and results of one search.
    pub states: u64,
    /// Megabytes that one cell may allocate.
    pub memory: u64,
    /// Cases that one `check` tries.
    pub tests: u64,
    /// Where the random cases of `check` start.
    pub seed: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            fuel: 100_000_000,
            depth: 10_000_000,
            states: 1_000_000,
            memory: 2048,
            tests: 10_000,
            seed: 0,
        }
    }
}
