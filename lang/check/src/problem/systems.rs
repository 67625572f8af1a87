//! Systems, their transitions, and queries about them.

use derivant_base::{Diagnostic, Name, joined, problems, quoted_list};
use derivant_core::{Id, Role, Type};
use derivant_notation::type_text;

use super::phrases::{error, name_or_this};
use super::{Mismatch, ShownType};
use crate::system::{Header, Standing};

problems! {
    #[derive(Clone)]
    pub(crate) enum SystemProblem;

    NeedsType(id: Id) => error("signature"),
        says("there is no system `{id}` yet, so this one needs its type"),
        help("for example, `system {id} : Env |- Exp ==> Int = …`");
    EvaluatorNeedsType(id: Id) => error("signature"),
        says("there is no evaluator `{id}` yet, so this one needs its type"),
        help("for example, `evaluator {id} : Term ==> Int = …`");
    ExtendsItself(id: Id) => error("cannot-extend"), says("`{id}` extends itself");
    ExtendsEvaluator(id: Id, parent: Id) => error("cannot-extend"),
        says("`{parent}` is not a system"),
        help("a variant of an evaluator is `evaluator {id} extends {parent} = … end`");
    ExtendsSystem(id: Id, parent: Id) => error("cannot-extend"),
        says("`{parent}` is a system, not an evaluator"),
        help("a variant of a system is `system {id} extends {parent} = … end`");
    NoParent(keyword: &'static str, id: Id) => error("no-parent"),
        says("`{id}` extends no {keyword}, so there is nothing to compare it with"),
        help("a variant is made by `{keyword} {id}2 extends {id} = … end`");
    OtherType(original: Id, own: Header) => against(&own, "signature"),
        says("this is not the type of `{original}`, whose rules it keeps"),
        help("a system of another type needs all its rules written out");
    OtherEvaluatorType(own: Header) => error("signature"),
        says("this type differs from the one that it adds to"),
        help("that is  {}", transitions(&own));
    SmallStepEvaluator => error("signature"),
        says("an evaluator cannot take small steps"),
        help("an evaluator gives a result, with `==>`; components take small steps");
    StepLeadsAway(from: ShownType, to: ShownType) => error("signature"),
        says("a step from a `{from}` must lead to a `{from}`, to be followed by another"),
        help("if some steps end in a `{to}`, write `{from} --> {from} | {to}`; if all do, write \
              `{from} ==> {to}`");
    FinalOfBigStep => error("signature"),
        says("only a small-step system has final configurations"),
        help("a small-step system has `-->` in its header");
    Misfit(role: Role, id: Id, mismatch: Mismatch) => mismatch.word("transition-format"),
        says("this {} does not fit the transitions of `{id}`", slot(role));
    Misplaced(it: Header, name: Option<Name>, role: Role) => against(&it, "misplaced-part"),
        says(
            "in the transitions of `{}`, {} belongs in the {}",
            it.id, name_or_this(name), slot(role)
        ),
        help("every transition of a system has the same parts on each side of `|-`");
    Unbracketed(parts: String) => error("transition-format"),
        says("a configuration of several parts needs brackets"),
        help("write `{parts}`");
    UnwantedAntecedent(it: Header, at: Standing) => against(&it, "unwanted-antecedent"),
        says("this {} has an antecedent, but the transitions of `{}` have none", noun(at), it.id),
        help("leave out `|-` and what comes before it, or add its type to the system's header");
    MissingAntecedent(it: Header, at: Standing) => against(&it, "missing-antecedent"),
        says("this {} has no antecedent, but every transition of `{}` needs one", noun(at), it.id);
    CallWithoutAntecedent(it: Header) => against(&it, "missing-antecedent"),
        says("this call has no antecedent, but `{}` needs one", it.id),
        help("give it first, as in `{}(env, …)`", it.id);
    ImplicitAntecedent(it: Header, name: Name, left: String) => against(&it, "implicit-antecedent"),
        says("this premise has no antecedent, so `{name}` is taken to be it"),
        help("write `{name} |- {left} …`");
    MissingLabel(it: Header) => against(&it, "arrow"),
        says("this step has no label, but every step of `{}` needs one", it.id),
        help("the label goes in the arrow: `--a-->`");
    UnwantedLabel(id: Id) => error("arrow"),
        says("the transitions of `{id}` have no labels"),
        help("a header declares them, as in `Proc --Action--> Proc`");
    IsSmallStep(it: Header) => against(&it, "arrow"),
        says("`{}` is a small-step system", it.id),
        help("its arrow is `-->`, or `-->*` for many steps");
    IsBigStep(it: Header) => against(&it, "arrow"),
        says("`{}` is a big-step system", it.id),
        help("its arrow is `==>`");
    BigStepRepeated(it: Header) => against(&it, "arrow"),
        says("`{}` is a big-step system, so its steps cannot be repeated", it.id),
        help("leave out the `*`");
    ConcludesOther(id: Id, other: Name) => error("arrow"),
        says("a rule of `{id}` cannot conclude a transition of `{other}`"),
        help("move the rule to `{other}`, or use a plain arrow");
    ConcludesSteps => error("arrow"),
        says("a rule concludes one step, not a sequence of them"),
        help("leave out the `*`");
    ReducesSteps => error("arrow"),
        says("a reduction sequence is written one step at a time"),
        help("leave out the `*`");
    NotOwnTransition(own: Header, others: Vec<Id>) => against(&own, "wrong-system"),
        says("a plain arrow means `{}`, but this is not one of its transitions", own.id),
        help("name the system in the arrow: did you mean {}?", arrows(&others));
    ArrowOfNoSystem(likely: Vec<Id>) => error("wrong-system"),
        says("this arrow does not say which system it belongs to"),
        help("name the system in the arrow, as in {}", arrows(&likely));
    ProofOfNoSystem => error("wrong-system"),
        says("this does not say which system it is a transition of"),
        help("add `in` and the system's name after it");
    NotSmallStep(keyword: &'static str, system: Name) => error("not-small-step"),
        says("`{keyword}` follows small steps, but `{system}` is a big-step system"),
        help("`evaluate` runs a big-step system, and `derive` steps through it");
}

fn against(system: &Header, code: &'static str) -> Diagnostic {
    error(code).label(format!("expected  {}", transitions(system)))
}

fn arrows(systems: &[Id]) -> String {
    match systems {
        [] => "`=A=>`".into(),
        _ => quoted_list(systems.iter().map(|id| format!("={id}=>")), "or"),
    }
}

fn slot(role: Role) -> &'static str {
    match role {
        Role::Antecedent => "antecedent",
        Role::Configuration => "configuration",
        Role::Action => "label",
        Role::Result | Role::Terminal => "result",
    }
}

fn noun(standing: Standing) -> &'static str {
    match standing {
        Standing::Premise => "premise",
        Standing::Conclusion => "conclusion",
        Standing::Query => "goal",
    }
}

/// The format of a system's transitions, as a textbook would give it.
pub(super) fn transitions(system: &Header) -> String {
    let spread = |ty: &Type| joined(ty.written_components().into_iter().map(type_text), ", ");
    let state = |ty: &Type| match ty {
        Type::Pair(..) => format!("⟨{}⟩", spread(ty)),
        _ => spread(ty),
    };
    let antecedent = String::from_iter(system.antecedent().map(|ty| format!("{} ⊢ ", spread(ty))));
    let arrow = match (system.is_small_step(), system.action()) {
        (false, _) => "⇓".into(),
        (_, None) => "⟶".into(),
        (_, Some(action)) => format!("--{}-->", type_text(action)),
    };
    let terminal = String::from_iter(system.terminal().map(|ty| format!(" | {}", state(ty))));
    let (from, to) = (state(system.configuration()), state(system.result()));
    format!("{antecedent}{from} {arrow} {to}{terminal}")
}
