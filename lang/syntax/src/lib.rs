//! Reads the metalanguage into a tree with spans.

pub mod ast;
