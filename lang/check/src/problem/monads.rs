//! Monads, the code that runs in them, and languages that are made of components.

use derivant_base::{Diagnostic, Name, Span, count, joined, problems, quoted_list};
use derivant_core::Id;
use derivant_unfold::{Obstacle, Violation};

use super::ShownType;
use super::phrases::error;

const WHERE_MONADS_ARE: &str = "it can be used in an evaluator, in a function whose type mentions \
                                `M`, and in a query that says `with` which monad";

problems! {
    #[derive(Clone)]
    pub(crate) enum MonadProblem;

    NoResultParameter(id: Id) => error("monad"),
        says("a monad needs a parameter for its result"),
        help("write `monad {id}[a] = …`");
    // The monad may have the operation, `called` as in another language.
    Incomplete { monad: Name, lacks: &'static str, called: Option<Name> } => error("monad"),
        says("`{monad}` does not define `{lacks}`"),
        help(match (called, lacks) {
            (Some(other), _) => format!("`{other}` is called `{lacks}` here"),
            (_, "unit") => "add `unit(a) = …;`".into(),
            (_, "bind") => "add `bind(m, k) = …;`".into(),
            _ => "add `lift(m) = …;`".into(),
        });
    InnerTwice => error("monad"),
        says("this is already in the inner monad"),
        help("a transformer knows only the monad right under it");
    OverMonad(name: Name) => error("monad-stack"),
        says("`{name}` is a monad, and only a transformer can go over another");
    NothingUnder(id: Id, stack: String) => error("monad-stack"),
        says("`{id}` is a transformer, and needs a monad under it"),
        help("for example, `{stack} over Id`");
    TooManyLayers => error("limit"),
        says("this stack has too many layers for its type to be written out");
    LayerArguments(name: Name, takes: usize) => error("type-arguments"),
        says("here `{name}` takes {} in brackets", count(takes as u64, "type")),
        help("the type of its results is not written, and `{name}` alone infers the rest");
    StrayDo => error("needs-monad"),
        says("`do` needs a monad, and there is none here"),
        help("it belongs in an evaluator, a monad, or a function whose type mentions `M`"),
        help("to run a computation by itself, write `evaluate do … end with State from 0;`");
    StrayValue(id: Id) => error("needs-monad"),
        says("`{id}` uses the operations of a monad, and there is none here"),
        help(WHERE_MONADS_ARE);
    StrayOperation(name: Name) => error("needs-monad"),
        says("`{name}` is an operation of a monad, and there is none here"),
        help(WHERE_MONADS_ARE);
    TypeWithoutMonad(name: Name, ty: ShownType) => error("needs-monad"),
        says("`{name}` needs a monad, but this definition's type does not mention `M`"),
        help("its type is `{ty}`; a computation of an `Int` has type `M[Int]`");
    TypeDependsOnNeed(name: Name, ty: ShownType) => error("needs-type"),
        says("this definition's type depends on that of `{name}`, which is not known here"),
        help("write out its type; so far it is `{ty}`");
    NotApplicable(ty: ShownType) => error("not-a-function"),
        says("a `{ty}` cannot be applied to this");
    UnknownOperation(name: Name) => error("unknown-operation"),
        says("no monad so far has an operation `{name}`");
    MissingOperation(who: Needer, name: Name, monad: Option<String>) => lacking(who, name, monad);
    HiddenOperation { who: Needer, name: Name, monad: Option<String>, above: Id, below: Id } =>
        lacking(who, name, monad),
        label("`{below}` has it, but its type does not let it through `{above}`"),
        help("define `{name}` in `{above}`, where `inner({name}(…))` is the one of `{below}`");
    OtherInstance { who: Needer, name: Name, id: Id, own: Vec<ShownType>, given: Vec<ShownType> } =>
        error("operation-type"),
        says("{} needs `{name}`, which only `{id}[{}]` has", who.word(), joined(own, ", ")),
        label("this is a `{id}[{}]`", joined(given, ", "));
    OperationType { who: Needer, name: Name, monad: String, types: [ShownType; 2], at: Span } =>
        error("operation-type"),
        says("{} uses `{name}` at a type that it does not have in `{monad}`", who.word()),
        label("it is used as `{}`, but here it is `{}`", types[0], types[1]),
        also(at, "`{name}` is defined here");
    EvaluatorAsSystem(id: Id) => error("needs-monad"),
        says("`{id}` is an evaluator, which has no rules until it has a monad"),
        help("derive a system from it first: `system E = {id} with Id;`");
    EvaluatorWithoutMonad(id: Id) => error("needs-monad"),
        says("`{id}` is an evaluator, which needs a monad to run in"),
        help("name one, as in `{id} with Id`");
    NotAnEvaluator(name: Name) => error("not-an-evaluator"),
        says("`{name}` is not an evaluator, so it cannot be given a monad"),
        help("a system has its rules already: leave out `with` and `from`, and give a state in \
              the configuration, as in `(t, 0)`");
    StartCount { monad: String, takes: usize, given: usize } => error("needs-start"),
        says(match given < takes {
            true => "this computation is a function, and has not been given its argument",
            false => "there are more `from`s here than the monad has arguments",
        }),
        help("write `with {monad}{}`", " from …".repeat(takes));
    StartOfValue(monad: String, ty: ShownType) => error("not-a-function"),
        says("`from` applies a function, but with `{monad}` the result is a `{ty}`"),
        help("leave out this `from`");
    MixedMonads(name: Name, one: Id, other: Id) => error("mixed-monads"),
        says("`{name}` can hold computations, so it cannot go between `{one}` and `{other}`"),
        label("they are derived with different monads"),
        help("hand on only the parts of it that do not mention `M`");
    MissingClauses(id: Id, forms: Vec<String>) => error("missing-case"),
        says("`{id}` has no clause for {}", quoted_list(forms, "or")),
        help("a term of that form will be blocked");
    NoRules(id: Id, monad: String, obstacle: Obstacle) => error("no-rules"),
        says("{}; a tree shows the calls of `{id}`", why_no_rules(id, &monad, obstacle));
    NoLanguageRules(id: Id, obstacle: Obstacle) => error("no-rules"),
        says("`{id}` cannot be given rules: {}", match obstacle {
            Obstacle::Continuations => "this monad passes continuations",
            Obstacle::RecursiveBind => "the recursion in this monad cannot be unfolded",
            Obstacle::Renaming => "a pattern gives two binders one name",
            Obstacle::TooManyCases => "there are too many cases to list",
        });
    StateInUnion(id: Id) => error("no-rules"),
        says("`{id}` cannot be given rules: this monad's state comes back inside a union"),
        help("write the state in the monad's own type, as in `s -> Result[a * s]`");
    NotALanguage(keyword: &'static str) => error("not-a-language"),
        says("`{keyword}` takes a term and a language that is made of components"),
        help("for example, `language P = Put + Seq;` and then ``{keyword} `!a ; !b` in P;``");
    BehaviourPayload => error("behaviour"),
        says("a behaviour holds data, and then at most one `Term`"),
        help("the data is what an observer sees, and the term is what goes on: `Symbol * Term`");
    OtherCategory => error("component"),
        says("a component adds productions to `Term` only"),
        help("define other categories outside it");
    HigherOrder => error("component"),
        says("a component's production is first-order"),
        help("it binds no names, and each of its holes is one `Term` or holds none");
    UnlistedBehaviour(id: Id, name: Name) => error("missing-need"),
        says("`{id}` uses the behaviour `{name}`, but does not say that it needs it"),
        help("list it in the header: `component {id} needs {name}`");
    MissingSyntax(id: Id, needed: Id, language: Id) => error("missing-need"),
        says("`{id}` needs the syntax of `{needed}`, which `{language}` does not have");
    MissingBehaviour(id: Id, name: Name, language: Id) => error("missing-need"),
        says("`{id}` needs the behaviour `{name}`, which no component of `{language}` gives");
    OtherBehaviour(id: Id, other: Id, name: Name) => error("missing-need"),
        says("`{id}` and `{other}` mean different behaviours by `{name}`");
    SharedProduction(other: Id, id: Id, form: String, earlier: Span) => error("shared-production"),
        says("`{other}` and `{id}` both bring the production `{form}`"),
        also(earlier, "it is also in this one"),
        help("each production has its rules in one component");
    Format(it: Violation) => violation(it);
    StepArguments => error("rule-format"), says("`step` must be applied to one subterm");
    ShowsTerm(id: Id, name: Name, given: Span) => error("rule-format"),
        says("`{id}` gives a term to `{name}`, which compares or prints it"),
        also(given, "it is given here");
    KeepsTerms => error("rule-format"),
        says("a component keeps terms in this monad"),
        help("a term goes on only as part of a behaviour; the monad holds data");
}

/// The code that needs an operation.
#[derive(Clone, Copy)]
pub(crate) enum Needer {
    Definition(Id),
    Query,
    Operation(Name, Id),
}

impl Needer {
    fn word(self) -> String {
        match self {
            Needer::Definition(id) => format!("`{id}`"),
            Needer::Query => "this computation".into(),
            Needer::Operation(name, monad) => format!("the `{name}` of `{monad}`"),
        }
    }
}

/// With no `monad`, it is the one under a transformer that lacks the operation.
fn lacking(who: Needer, name: Name, monad: Option<String>) -> Diagnostic {
    let (who, it) = (who.word(), monad.map_or("the monad under it".into(), |it| format!("`{it}`")));
    error("missing-operation")
        .says(format!("{who} needs the operation `{name}`, which {it} does not have"))
}

fn why_no_rules(id: Id, monad: &str, obstacle: Obstacle) -> String {
    let so = "so there are no first-order rules";
    match obstacle {
        Obstacle::Continuations => format!("`{monad}` passes continuations, {so}"),
        Obstacle::RecursiveBind => format!("the recursion in `{monad}` cannot be unfolded, {so}"),
        Obstacle::Renaming => {
            format!("a pattern gives two binders one name, so `{id}` gets no rules")
        }
        Obstacle::TooManyCases => {
            format!("`{id}` has too many cases in `{monad}` to list them as rules")
        }
    }
}

fn violation(violation: Violation) -> Diagnostic {
    use Violation::*;
    const WHY: &str = "a component may see what a subterm does, with `step`, but not what it is: \
        otherwise two terms that behave alike could be told apart, and bisimilarity would not be a \
        congruence";
    let says = |text: &str| error("rule-format").says(text);
    match violation {
        OtherProduction(id) => says(&format!("this clause is not for a production of `{id}`"))
            .help("a component gives the rules of its own productions, one at a time"),
        StepsOtherTerm => {
            says("`step` may only be applied to a subterm of the clause's production").help(
                "a rule looks one step ahead, at its own subterms; to go on with another term, \
                 give a behaviour that holds it",
            )
        }
        LooksInside => says("this pattern looks inside a subterm")
            .label("a subterm must be a variable of its own")
            .help(WHY),
        Tests => says("this pattern tests what a term is").help(WHY),
        TakesApart => says("this takes a term apart").help(WHY),
        LooksAt => says("this looks at what a term is").help(WHY),
        HasTermsAsKeys => says("this map tells terms apart").help(WHY),
        GivesTo(id) => {
            says(&format!("`{id}` compares or prints its arguments, and may be given a term"))
                .help(WHY)
        }
    }
}
