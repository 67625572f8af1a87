use std::rc::Rc;

use crate::{About, Id, System};

#[derive(Clone, Debug)]
pub struct Monad {
    pub id: Id,
    pub about: About,
}

#[derive(Clone, Debug)]
pub struct Evaluator {
    pub id: Id,
    pub about: About,
}

#[derive(Clone, Debug)]
pub struct Behaviour {
    pub id: Id,
    pub about: About,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub id: Id,
    pub about: About,
}

#[derive(Clone, Debug)]
pub struct Language {
    pub system: Rc<System>,
}
