//! Tests of the whole language, through the session.

mod bisimulation;
mod cases;
mod editor;
mod forms;
mod harness;
mod imports;
mod incremental;
mod manual;
mod monads;
mod names;
mod notebook;
mod problems;
mod properties;
mod roster;
mod slips;
mod snapshots;
mod test_cells;
