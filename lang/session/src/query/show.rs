//! `show` and `latex`, and the same documents for inspection.

use derivant_core::{Key, Program, Shown, Space, System};
use derivant_present::{self as present, Analysed, Answer};
use derivant_render::{Page, latex};

use super::{Answered, Context, Interpreter};
use crate::problem::Problem;

impl Interpreter {
    pub(super) fn show(&mut self, what: &Shown, as_latex: bool, cx: &mut Context) -> Answered {
        let program = cx.program();
        let answer = match what {
            Shown::Definitions(keys) => definitions(keys, !as_latex, program),
            Shown::Rules(id, label) => {
                let system = program.system(*id).filter(|_| !as_latex);
                let actions = system.map(|system| actions(program, system)).unwrap_or_default();
                let rules = present::rules(program, *id, *label, &actions);
                Answer::new("show", rules).with("rules", vec![label.as_str()])
            }
            Shown::Result(query) => Answer { kind: "show", ..self.answer(query, cx)? },
            Shown::Latest => {
                Answer::new("show", self.latest.clone().ok_or(cx.fail(Problem::NoEarlierAnswer))?)
            }
        };
        if !as_latex {
            return Ok(answer);
        }
        let source = latex(&answer.document, Page::default());
        Ok(present::as_latex(answer, source))
    }
}

pub(crate) fn definitions(keys: &[Key], with_facts: bool, program: &Program) -> Answer {
    let systems = keys.iter().filter(|key| key.space == Space::System);
    let systems = systems.filter_map(|key| program.system(key.id)).map(|system| Analysed {
        system,
        is_deterministic: derivant_analyse::is_deterministic(program, system.id),
        actions: actions(program, system),
    });
    present::shown(program, keys, systems.collect(), with_facts)
}

pub(crate) fn actions(program: &Program, system: &System) -> Vec<String> {
    derivant_analyse::action_types(program, system).iter().map(ToString::to_string).collect()
}
