//! Tests of the whole language, through the session.

mod cases;
mod editor;
mod harness;
mod imports;
mod incremental;
mod manual;
mod notebook;
mod snapshots;
