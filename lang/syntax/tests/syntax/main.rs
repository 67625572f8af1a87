mod errors;
mod expressions;
mod limits;
mod pasted;
mod sketch;
mod statements;
mod tools;
