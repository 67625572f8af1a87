//! `let` and `fun`, as a book defines a function: a type, then one equation for each case.

use derivant_core::{Expr, ExprKind, Global, GlobalKind, Pattern, PatternKind, Program, Var};
use derivant_notation::{Class, Printer, Token};
use derivant_render::{Equation, Math};

use crate::definitions::equation;
use crate::{tokens, type_of};

/// Characters of a body before its deepest parts are left out.
const ROOM: usize = 1_500;

pub(crate) fn equations(program: &Program, global: &Global) -> Vec<Equation> {
    let printer = Printer::new(program).budget(ROOM).vars(&global.vars);
    let name = Math::name(global.id.to_string());
    let ty = type_of(program, &global.ty);
    if global.kind == GlobalKind::Let {
        return vec![equation(name.infix(":", ty), "=", tokens::math(&printer.expr(&global.body)))];
    }
    let mut function = Function { printer, name: name.clone(), parameters: Vec::new() };
    let mut body = &global.body;
    while let ExprKind::Lambda(lambda) = &body.kind {
        function.parameters.push(lambda.parameter.components().collect());
        body = &lambda.body;
    }
    let cases = function.cases(body).unwrap_or_else(|| vec![function.case(&[], body)]);
    std::iter::once(equation(name, ":", ty)).chain(cases).collect()
}

struct Function<'a> {
    printer: Printer<'a>,
    name: Math,
    /// For each application, the parts of its tuple.
    parameters: Vec<Vec<&'a Pattern>>,
}

impl Function<'_> {
    /// The arms of a `match` on parameters, if their patterns can take those parameters' places.
    fn cases(&self, body: &Expr) -> Option<Vec<Equation>> {
        let ExprKind::Match(scrutinee, arms) = &body.kind else { return None };
        let vars = scrutinee.components().map(Expr::variable).collect::<Option<Vec<_>>>()?;
        let is_parameter = |var: &Var| self.parameters.iter().flatten().any(|it| binds(it, *var));
        if !vars.iter().all(is_parameter) {
            return None;
        }
        let case = |(pattern, result): &(Pattern, Expr)| {
            let parts =
                if vars.len() == 1 { vec![pattern] } else { pattern.components().collect() };
            let given: Vec<_> = match pattern.kind {
                PatternKind::Wildcard => Vec::new(),
                _ if parts.len() != vars.len() => return None,
                _ => vars.iter().copied().zip(parts).collect(),
            };
            let is_lost = |(var, part): &(Var, &Pattern)| {
                self.mentions(result, *var) && !matches!(part.kind, PatternKind::Wildcard)
            };
            (!given.iter().any(is_lost)).then(|| self.case(&given, result))
        };
        arms.iter().map(case).collect()
    }

    fn case(&self, given: &[(Var, &Pattern)], result: &Expr) -> Equation {
        let argument = |parameter: &&Pattern| {
            let mut given =
                given.iter().filter(|(_, it)| !matches!(it.kind, PatternKind::Wildcard));
            let pattern =
                given.find(|(var, _)| binds(parameter, *var)).map_or(*parameter, |(_, it)| it);
            tokens::math(&self.printer.pattern(pattern))
        };
        let calls = self
            .parameters
            .iter()
            .map(|parts| Math::list(parts.iter().map(argument)).within("(", ")"));
        equation(
            calls.fold(self.name.clone(), Math::then),
            "=",
            tokens::math(&self.printer.expr(result)),
        )
    }

    fn mentions(&self, expr: &Expr, var: Var) -> bool {
        let is_var = |token: &Token| matches!(token, Token::Text(Class::Metavariable(_), name) if name == var.name.as_str());
        self.printer.expr(expr).0.iter().any(is_var)
    }
}

fn binds(pattern: &Pattern, var: Var) -> bool {
    matches!(pattern.kind, PatternKind::Bind(bound) if bound == var)
}
