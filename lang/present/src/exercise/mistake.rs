//! How each wrong step is put to a student, and the `reason` of its record.

use derivant_base::{Name, closest, count};
use derivant_core::{Goal, Id, Program};
use derivant_exercise::{Mistake, Misuse, Slip, transitions};
use derivant_render::{Block, Text, text};

use crate::Presenter;

pub(super) type Explained = (&'static str, Text);

pub(super) fn mistake(mistake: &Mistake, goal: &Goal, presenter: &mut Presenter) -> Explained {
    let (rule, misuse) = match mistake {
        Mistake::NoSuchRule(label) => return no_such_rule(*label, goal.system, presenter.program),
        Mistake::Misapplied(rule, misuse) => (rule, misuse),
    };
    let label = Text::label(rule.label.as_str());
    let mut premise = |index: &usize, bindings: &[_]| {
        presenter.premise(goal.system, &rule.premises[*index], &rule.vars, bindings)
    };
    let wrong_premise = |why| ("wrong-premise", why);
    match misuse {
        Misuse::NoMatch => {
            ("no-match", text!["the conclusion of ", label, " does not match this goal."])
        }
        Misuse::Count(written) => {
            let (reason, verdict) = match *written < transitions(rule) {
                true => ("missing-premise", "too few premises: "),
                false => ("extra-premise", "too many premises: "),
            };
            let needed = count(transitions(rule) as u64, "premise");
            let counts = format!(" has {needed} to derive, and this node has {written}.");
            (reason, text![verdict, label, counts])
        }
        Misuse::OtherPremise(index) => {
            let needed = text![label, " needs the premise ", premise(index, &[])];
            wrong_premise(text![needed, ", and none here is an instance of it."])
        }
        Misuse::Surroundings(index, written) => {
            let needed = text![label, " gives it in ", premise(index, &[]), "."];
            let but = " has the right term, but not the environment or state that ";
            wrong_premise(text!["the premise ", presenter.goal(written), but, needed])
        }
        Misuse::PremiseResult(index, found) => {
            let needed = text![label, " needs ", premise(index, &[])];
            let found = presenter.configuration(&found.value);
            wrong_premise(text![needed, ", but that premise gives ", found, "."])
        }
        Misuse::Underivable(index) => {
            let needed = premise(index, &[]);
            wrong_premise(text![label, " needs ", needed, ", which cannot be derived here."])
        }
        Misuse::Renamed => wrong_premise(text![
            "a premise of ",
            label,
            " has a bound variable renamed, and here the rules depend on its name. Keep the names \
             that the rules give."
        ]),
        Misuse::Condition(index, bindings) => {
            let condition = text!["the condition ", premise(index, &[]), " of ", label];
            let here = match bindings.is_empty() {
                true => text![" here"],
                false => text![": here it is ", premise(index, bindings)],
            };
            ("false-condition", text![condition, " does not hold", here, "."])
        }
        Misuse::Undefined => {
            ("wrong-value", text![label, " gives no result here: part of it has no value."])
        }
        Misuse::Result => {
            ("wrong-value", text!["the result is not the one that ", label, " gives."])
        }
    }
}

/// The rule to hold the step against.
pub(super) fn reminder(mistake: &Mistake, system: Id, program: &Program) -> Option<Block> {
    let Mistake::Misapplied(rule, _) = mistake else { return None };
    Some(Block::Rules(vec![crate::rule(program, system, rule)]))
}

pub(super) fn slip(slip: &Slip, system: Id, program: &Program) -> Explained {
    match slip {
        Slip::AtEnd => ("extra-step", "no step can be taken at all.".into()),
        Slip::Skips => ("skipped-step", "what is written takes more than one step.".into()),
        Slip::Action => {
            ("wrong-label", "the step is right, but the label on its arrow is not.".into())
        }
        Slip::NoSuchStep => ("wrong-value", "no rule leads to what is written.".into()),
        Slip::Renamed => (
            "wrong-value",
            "the step is right only because a bound variable was renamed, and here the rules \
             depend on its name."
                .into(),
        ),
        Slip::NoSuchRule(label) => no_such_rule(*label, system, program),
        Slip::OtherRule(label) => (
            "no-match",
            text!["the step is right, but it does not use ", Text::label(label.as_str()), "."],
        ),
    }
}

fn no_such_rule(label: Name, system: Id, program: &Program) -> Explained {
    let rules = program.system(system).into_iter().flat_map(|system| &system.rules);
    let near = closest(label.as_str(), rules.map(|rule| rule.label.as_str()));
    let ending = near.map_or(text!["."], |near| text!["; did you mean ", Text::label(near), "?"]);
    let (system, label) = (Text::code(system.name.as_str()), Text::label(label.as_str()));
    ("no-such-rule", text![system, " has no rule ", label, ending])
}
