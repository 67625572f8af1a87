//! Tests of the evaluator through its API. What a notebook sees is tested in `tests/cases`.

mod agreement;
mod generate;
mod large;
mod machine;
mod reference;
mod stepping;
mod support;
