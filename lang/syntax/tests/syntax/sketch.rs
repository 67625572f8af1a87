//! Writes trees back out with every grouping explicit, so that tests can state them briefly.

use derivant_base::SourceId;
use derivant_syntax::ast::*;
use derivant_syntax::parse;

/// The statements of a text that must have no errors.
#[track_caller]
pub fn statements(text: &str) -> Vec<Statement> {
    let parsed = parse(text, SourceId(1));
    assert!(parsed.diagnostics.is_empty(), "{text}\n{:#?}", parsed.diagnostics);
    assert!(parsed.statements.iter().all(|statement| !statement.has_errors), "{text}");
    parsed.statements.iter().map(|statement| Statement::clone(statement)).collect()
}

#[track_caller]
pub fn query(text: &str) -> Query {
    match &statements(text)[..] {
        [Statement { kind: StatementKind::Query(query), .. }] => query.clone(),
        other => panic!("{text} is not one query: {other:?}"),
    }
}

#[track_caller]
pub fn read_expr(text: &str) -> String {
    match query(&format!("evaluate {text};")) {
        Query::Compute(e) => expr(&e),
        other => panic!("{text} is not an expression: {other:?}"),
    }
}

#[track_caller]
pub fn system(members: &str) -> System {
    match statements(&format!("system S : A ==> B =\n{members}\nend")).remove(0).kind {
        StatementKind::System(system) => system,
        other => panic!("not a system: {other:?}"),
    }
}

#[track_caller]
pub fn read_rules(members: &str) -> Vec<String> {
    system(members).rules.iter().map(rule).collect()
}

pub fn list<T>(all: &[T], separator: &str, one: impl Fn(&T) -> String) -> String {
    all.iter().map(one).collect::<Vec<_>>().join(separator)
}

pub fn rule(rule: &Rule) -> String {
    let label = rule.label.map_or("", |label| label.name.as_str());
    format!("[{label}] {} / {}", list(&rule.premises, "; ", premise), judgement(&rule.conclusion))
}

pub fn premise(premise: &Premise) -> String {
    match &premise.kind {
        PremiseKind::Judgement(inner) => judgement(inner),
        PremiseKind::Condition(condition) => format!("if {}", expr(condition)),
        PremiseKind::Let(inner) => binding(inner),
        PremiseKind::LetRec(inner) => {
            format!("letrec {} = {}", inner.name.name, expr(&inner.value))
        }
    }
}

pub fn judgement(judgement: &Judgement) -> String {
    let Judgement { antecedent, input, arrow, output, .. } = judgement;
    let turnstile = if antecedent.is_empty() { "" } else { " |- " };
    let kind = match arrow.kind {
        ArrowKind::Big => "big",
        ArrowKind::Small => "small",
        ArrowKind::Named(system) => system.name.as_str(),
    };
    let action = arrow.action.as_ref().map_or(String::new(), |action| format!(":{}", expr(action)));
    let star = if arrow.is_closure { "*" } else { "" };
    let antecedent = list(antecedent, ", ", expr);
    format!("{antecedent}{turnstile}{} <{kind}{action}{star}> {}", expr(input), expr(output))
}

pub fn ty(t: &Type) -> String {
    match &t.kind {
        TypeKind::Named(name, arguments) if arguments.is_empty() => name.name.to_string(),
        TypeKind::Named(name, arguments) => format!("{}[{}]", name.name, list(arguments, ", ", ty)),
        TypeKind::Pair(left, right) => format!("({} * {})", ty(left), ty(right)),
        TypeKind::Function(from, to) => format!("({} -> {})", ty(from), ty(to)),
    }
}

fn annotation(annotation: Option<&Type>) -> String {
    annotation.map_or(String::new(), |t| format!(" : {}", ty(t)))
}

fn binding(Binding { pattern, annotation: t, value }: &Binding) -> String {
    format!("let {}{} = {}", expr(pattern), annotation(t.as_ref()), expr(value))
}

fn entries(all: &[(Expr, Expr)]) -> String {
    list(all, ", ", |(key, value)| format!("{} -> {}", expr(key), expr(value)))
}

fn shape(shape: &Shape) -> String {
    match shape {
        Shape::Tag(tag) => tag.name.to_string(),
        Shape::Production(braces) => format!("{{{}}}", items(&braces.items)),
    }
}

fn quotation(text: &Quotation) -> String {
    let splice = |splice: &Splice| {
        format!("<{} = {}>", &text.text[splice.range.clone()], expr(&splice.expr))
    };
    format!("`{}`{}", text.text, list(&text.splices, "", splice))
}

/// Joined items have `~` between them.
fn items(all: &[Item]) -> String {
    let text = list(all, "", |item| {
        let written = match &item.kind {
            ItemKind::Word(word) => word.to_string(),
            ItemKind::Terminal(terminal) => format!("'{terminal}'"),
            ItemKind::Punctuation(c) => c.to_string(),
            ItemKind::Int(value) => value.to_string(),
            ItemKind::String(text) => format!("{text:?}"),
            ItemKind::Quotation(text) => quotation(text),
            ItemKind::Braces(braces) => format!("{{{}}}", items(&braces.items)),
            ItemKind::Tagged(tagged) => expr(tagged),
            ItemKind::Group(group) => {
                format!(
                    "({} = {})",
                    items(&group.items),
                    group.expr.as_ref().map_or("none".into(), expr)
                )
            }
        };
        format!("{}{written}", if item.is_joined { '~' } else { ' ' })
    });
    text.get(1..).unwrap_or("").to_owned()
}

pub fn expr(e: &Expr) -> String {
    match &e.kind {
        ExprKind::Name(name) => name.to_string(),
        ExprKind::Wildcard => "_".into(),
        ExprKind::Hole => "?".into(),
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::String(text) => format!("{text:?}"),
        ExprKind::Unit => "()".into(),
        ExprKind::EmptySet => "∅".into(),
        ExprKind::Quotation(text) => quotation(text),
        ExprKind::Braces(braces) => format!("{{{}}}", items(&braces.items)),
        ExprKind::Tuple(parts) => format!("<{}>", list(parts, ", ", expr)),
        ExprKind::List(parts) => format!("[{}]", list(parts, ", ", expr)),
        ExprKind::Map(all) => format!("map[{}]", entries(all)),
        ExprKind::Tagged(tag, payload) => {
            format!("{}{{{}}}", tag.name, payload.as_deref().map_or(String::new(), expr))
        }
        ExprKind::Apply(function, argument) => format!("({} {})", expr(function), expr(argument)),
        ExprKind::Update(function, all) => format!("{}[{}]", expr(function), entries(all)),
        ExprKind::Substitute { term, variable, value } => {
            format!("{}[{} := {}]", expr(term), expr(variable), expr(value))
        }
        ExprKind::Lambda { parameter, annotation: t, body } => {
            format!("(\\{}{} . {})", expr(parameter), annotation(t.as_deref()), expr(body))
        }
        ExprKind::Bottom(t) => format!("-|{}|", ty(t)),
        ExprKind::Is(operand, test) => format!("({} is {})", expr(operand), shape(test)),
        ExprKind::Payload(operand, test) => format!("({} >> {})", expr(operand), shape(test)),
        ExprKind::Unary(operator, operand) => format!("({operator:?} {})", expr(operand)),
        ExprKind::Binary(operator, left, right) => {
            format!("({} {operator:?} {})", expr(left), expr(right))
        }
        ExprKind::Annotated(inner, t) => format!("({} : {})", expr(inner), ty(t)),
        ExprKind::If { condition, then, otherwise } => {
            format!("(if {} then {} else {})", expr(condition), expr(then), expr(otherwise))
        }
        ExprKind::Let(inner, body) => format!("({} in {})", binding(inner), expr(body)),
        ExprKind::LetRec(inner, body) => {
            format!("(letrec {} = {} in {})", inner.name.name, expr(&inner.value), expr(body))
        }
        ExprKind::Match(subject, arms) => {
            let arm = |arm: &Arm| format!("{} -> {}", expr(&arm.pattern), expr(&arm.body));
            format!("(match {}: {})", expr(subject), list(arms, "; ", arm))
        }
        ExprKind::Do(steps, result) => {
            let step = |step: &DoStep| match step {
                DoStep::Bind(pattern, computation) => {
                    format!("{} <- {}; ", expr(pattern), expr(computation))
                }
                DoStep::Let(inner) => format!("{}; ", binding(inner)),
                DoStep::Run(computation) => format!("{}; ", expr(computation)),
            };
            format!("(do {}{})", list(steps, "", step), expr(result))
        }
    }
}
