//! Each problem, with its message, labels and help.

use derivant_base::{Diagnostic, Severity, Span, joined, listed, phrases, problems};
use derivant_core::{Global, GlobalKind, Item, PremiseKind, Rule, RulePart, System, Var};

use super::*;

problems! {
    pub enum Problem<'p>;

    NoRule { system: &'p System, cases: Vec<Shown>, example: Option<Shown> } =>
        no_rule(system, &some_of(&cases), example, match system.is_small_step() {
            true => "a rule or a `final` pattern",
            false => "a rule",
        });
    NoRuleWhen { system: &'p System, case: Uncovered, is_guard: bool, example: Option<Shown> } =>
        no_rule(system, &uncovered(&case), example, "a rule"),
        severity(if is_guard { Severity::Note } else { Severity::Warning });
    // It is said of the second rule.
    Overlap { rules: [&'p Rule; 2], goal: Shown, results: Option<[Shown; 2]> } =>
        overlap(rules, "both apply", &goal),
        label(match (results, rules.map(name)) {
            (Some([first, second]), _) if first == second => format!("both give `{first}`"),
            (Some([a, b]), [other, own]) => format!("{other} gives `{a}` and {own} gives `{b}`"),
            (None, _) => String::new(),
        });
    MayOverlap { rules: [&'p Rule; 2], goal: Shown } => overlap(rules, "may both apply", &goal);
    RepeatsGoal(rule: &'p Rule, span: Span) => warning(NOT_COMPOSITIONAL, span),
        says("this premise of {} repeats the rule's own goal", name(rule)),
        help("`evaluate` abandons a rule whose goal recurs, and only `search` can use it; \
              if that is intended, write `@allow {NOT_COMPOSITIONAL}` before the rule");
    NotCompositional(rule: &'p Rule, span: Span) => warning(NOT_COMPOSITIONAL, span),
        severity(Severity::Note),
        says("{} is not compositional: a premise is not on a part of its term", name(rule));
    UnusedResult(rule: &'p Rule, result: Name, span: Span) => warning(UNUSED, span),
        says("{} never uses the result `{result}`", name(rule)),
        help("use it in a later premise or the conclusion, or write `_` to ignore it");
    NeverFires(rule: &'p Rule, part: RulePart) => never_fires(rule, part);
    Capture(rule: &'p Rule, found: Capture) => capture(rule, &found);
    // With no definition, the function is a `letrec` in a rule.
    NotTotal(doubt: Doubt, global: Option<&'p Global>) => not_total(&doubt, global);
}

phrases! {
    #[derive(Clone, PartialEq)]
    pub enum Fact;

    Is(truth: bool) => "is {truth}";
    IsFinal => "is final";
    CanStep => "can take a step";
    StepsOn => "steps to another configuration";
    EndsInOneStep => "ends in one step";
    Gives(result: Shown) => "gives `{result}`";
    DoesNotGive(result: Shown) => "does not give `{result}`";
}

fn warning(code: &'static str, span: Span) -> Diagnostic {
    Diagnostic::coded(code).at(span).severity(Severity::Warning)
}

/// "[ADD]", or "rule 3" for one without a label.
fn name(rule: &Rule) -> String {
    if rule.is_labelled { format!("[{}]", rule.label) } else { format!("rule {}", rule.label) }
}

/// "`a`, `b` or `c`". A long list ends in "3 more".
fn some_of(cases: &[Shown]) -> String {
    const SHOWN: usize = 4;
    let shown = if cases.len() > SHOWN + 1 { SHOWN } else { cases.len() };
    let more = (shown < cases.len()).then(|| format!("{} more", cases.len() - shown));
    listed(cases[..shown].iter().map(|case| format!("`{case}`")).chain(more), "or")
}

fn no_rule(system: &System, case: &str, example: Option<Shown>, remedy: &str) -> Diagnostic {
    let fate = if system.is_small_step() { "has no step" } else { "is blocked" };
    let message = format!("`{}` has no rule for {case}", system.id);
    warning(MISSING_CASE, system.about.span).says(message)
        .label(example.map(|goal| format!("`{goal}` {fate}")).unwrap_or_default())
        .help(format!(
            "add {remedy}; if this is intended, write `@allow {MISSING_CASE}` at the end of the header"
        ))
}

fn uncovered(Uncovered { goals, when }: &Uncovered) -> String {
    let when = listed(when.iter().map(|(subject, fact)| format!("`{subject}` {fact}")), "and");
    if when.is_empty() { format!("`{goals}`") } else { format!("`{goals}` when {when}") }
}

fn overlap([other, own]: [&Rule; 2], verb: &str, goal: &str) -> Diagnostic {
    let message = format!("{} and {} {verb} to `{goal}`", name(other), name(own));
    warning(OVERLAP, own.conclusion.span).says(message).help(format!(
        "tell them apart by a pattern or a condition; if the choice is intended, write \
         `@allow {OVERLAP}` before this rule or at the end of the system's header"
    ))
}

fn never_fires(rule: &Rule, part: RulePart) -> Diagnostic {
    let whole = rule.conclusion.span;
    let (span, reason): (Span, _) = match part {
        RulePart::Pattern => (whole, "no goal matches this"),
        RulePart::Result => (rule.conclusion.outputs.value.span, "this never has a value"),
        RulePart::Premise(place) => match &rule.premises[place].kind {
            PremiseKind::Subgoal(subgoal) => (subgoal.span, "no rule can derive this"),
            PremiseKind::If(condition) => (condition.span, "this is never true here"),
            PremiseKind::Let(pattern, value) => (pattern.span.to(value.span), "this never matches"),
            PremiseKind::LetRec(..) => (whole, ""),
        },
    };
    let warning = warning(UNUSED, whole).says(format!("{} can never fire", name(rule)));
    if span == whole { warning.label(reason) } else { warning.also(span, reason) }
}

fn capture(rule: &Rule, found: &Capture) -> Diagnostic {
    let Capture { name: old, span, variable, bodies, outsiders, rivals } = found;
    let is_taken = |new: &String| rule.vars.iter().any(|var| var.name.as_str() == new);
    let mut primed = (1..).map(|primes| format!("{old}{}", "'".repeat(primes)));
    let new = primed.find(|new| !is_taken(new)).unwrap_or_default();
    let replacement = variable.map_or(new.clone(), |ctor| {
        let items = ctor.production().into_iter().flat_map(|it| &it.items).map(|item| match item {
            Item::Terminal(word) => format!("'{word}'"),
            Item::Hole => new.clone(),
        });
        format!("({{{}}} : {})", joined(items, " "), ctor.owner)
    });
    let names = |vars: &[Var]| joined(vars.iter().map(|var| var.name), ", ");
    let (outside, all) = (names(outsiders), names(&[&outsiders[..], bodies, rivals].concat()));
    let distinct: String = rivals.iter().map(|it| format!(", {old} != {}", it.name)).collect();
    let renamed =
        bodies.iter().map(|it| format!("`{0}[{old} := {replacement}]` for `{0}`", it.name));
    let changes = listed([format!("`{new}` for `{old}`")].into_iter().chain(renamed), "and");
    let (rule_name, first) = (name(rule), &rule.vars[outsiders[0].index as usize]);
    let message = format!(
        "{rule_name} opens the binder of `{old}` beside `{}`, where that name may be free",
        first.name
    );
    warning(CAPTURE, *span)
        .says(message)
        .also(first.span, "a free variable in here would be captured")
        .help(format!(
            "to refuse such terms, add the condition `{old} ∉ free({outside}){distinct}`"
        ))
        .help(format!(
            "to rename the binder instead, start with `let {new} = fresh({old}, ({all}))`, and \
             then write {changes}"
        ))
}

/// It points at the definition's header, where the remedy goes, and also at the cause.
fn not_total(doubt: &Doubt, global: Option<&Global>) -> Diagnostic {
    let (verdict, cause, help) = grounds(&doubt.ground);
    let message = format!("`{}` {verdict}", doubt.name);
    let header = global.map(|global| global.about.span);
    let found = match header.filter(|header| *header != doubt.span && !doubt.is_local()) {
        Some(header) => warning(NOT_TOTAL, header).says(message).also(doubt.span, cause),
        None => warning(NOT_TOTAL, doubt.span).says(message).label(cause),
    };
    let found = found.helps(help);
    let allow =
        |place| format!("if that is intended, write `@allow {NOT_TOTAL}` before the {place}");
    match global {
        Some(Global { kind: GlobalKind::Fun, id, .. }) => {
            let error = found.severity(Severity::Error);
            error.help(format!("if it need not be total, write `partial fun {}`", id.name))
        }
        Some(_) => found.help(allow("definition")),
        None => found.help(allow("rule")),
    }
}

/// What is said of the function, what is said at the cause, and any advice.
fn grounds(ground: &Ground) -> (String, String, Option<String>) {
    let may_loop = |cause: &str, help: &str| {
        ("is not shown to terminate".into(), cause.into(), (!help.is_empty()).then(|| help.into()))
    };
    match ground {
        Ground::Recursion { why: Unbounded::NothingShrinks, .. } => may_loop(
            "no argument of this call is known to be smaller",
            "recurse on a part of an argument, or count an integer towards a guard such as `n <= 0`",
        ),
        Ground::Recursion { why: Unbounded::Escapes, .. } => may_loop(
            "passed on here, it could be called on anything",
            "call it on a part of an argument, or map it over a list of parts",
        ),
        Ground::Recursion { why: Unbounded::Falls(n), .. } => may_loop(
            &format!("`{n}` falls here, but nothing bounds it from below"),
            &format!(
                "stop at a guard such as `{n} <= 0`; `{n} == 0` lets negative numbers through"
            ),
        ),
        Ground::Recursion { why: Unbounded::Rises(n), .. } => may_loop(
            &format!("`{n}` rises here, but nothing bounds it from above"),
            &format!("stop at a guard such as `{n} >= limit`; `==` lets larger numbers through"),
        ),
        Ground::SelfApplication(domain) => may_loop(
            &format!("this is a function that can be given a `{domain}`, and is kept in one"),
            "such a function can be applied to itself, and so loop with no recursive call",
        ),
        Ground::MakesComputation(domain) => may_loop(
            &format!("this can apply a function that is kept in a `{domain}` to itself"),
            "that is allowed only in a function that gives a computation",
        ),
        Ground::UsesDoubtful(other) => may_loop(&format!("`{other}` may not terminate"), ""),
        Ground::UsesPartial(other) => (
            format!("is not total, because it uses `{other}`"),
            "this is a `partial fun`".into(),
            None,
        ),
        Ground::Uncovered(cases) => {
            let verdict = format!("has no case for {}", some_of(cases));
            (verdict, "this does not take every value".into(), None)
        }
        Ground::TooLarge => {
            let help = "split it into smaller functions".into();
            ("is too intricate to be shown total".into(), String::new(), Some(help))
        }
    }
}
