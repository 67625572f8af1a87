//! On generated terms, derived rules give what the code that they come from gives.

mod evaluators;
mod languages;
mod support;
