//! `evaluate`, `search` and `compare`.

use derivant_core::{Expr, Goal, QueryKind};
use derivant_eval::Stop;
use derivant_present::{self as present, Answer};
use derivant_render::{Block, Text};
use serde_json::Value as Json;

use super::{Answered, Context, Interpreter, determinism};

pub(super) fn compute(expr: &Expr, cx: &mut Context) -> Answered {
    Ok(match cx.machine.compute(expr, &[]) {
        Ok(value) => present::computed(cx.program(), Ok(&value)),
        Err(Stop::Undefined(failure)) => present::computed(cx.program(), Err(&failure)),
        Err(Stop::Halted(halt)) => present::unfinished("evaluate", halt, &cx.limits()),
    })
}

pub(super) fn evaluate(goal: &Goal, cx: &mut Context) -> Answer {
    let evaluation = cx.machine.evaluate(goal, &determinism(cx.program()));
    present::evaluated(cx.program(), &evaluation.outcome, &evaluation.derivation, &cx.limits())
}

pub(super) fn search(goal: &Goal, cx: &mut Context) -> Answer {
    let found = cx.machine.search(goal);
    let results: Vec<_> =
        found.items.into_iter().map(|(target, tree)| (target, Some(tree))).collect();
    present::searched(cx.program(), goal, &results, found.halt, &cx.limits())
}

impl Interpreter {
    pub(super) fn compare(
        &mut self,
        variants: &[(String, QueryKind)],
        cx: &mut Context,
    ) -> Answered {
        let (mut columns, mut records) = (Vec::new(), Vec::new());
        for (caption, query) in variants {
            let answer = self.answer(query, cx)?.with("variant", caption.as_str());
            columns.push((Text::code(caption), answer.document.blocks));
            records.push(answer.fields);
        }
        let values =
            records.iter().map(|fields| fields.get("value").cloned().unwrap_or(Json::Null));
        let answer = Answer::new("compare", vec![Block::Columns(columns)]);
        Ok(answer.with("values", values.collect::<Json>()).with("results", records))
    }
}
