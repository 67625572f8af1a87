//! Names that mean nothing, or are defined wrongly.

use std::rc::Rc;

use derivant_base::{Name, Span, count, joined, problems, quoted_list};
use derivant_core::{Id, Space};

use super::phrases::error;

problems! {
    #[derive(Clone)]
    pub(crate) enum NameProblem;

    // Another space may have the name.
    Unknown(space: Space, name: Name, other: Option<Space>) => error(describe(space).0),
        says("there is no {} named `{name}`", describe(space).1),
        label(is_a(name, other));
    UnknownHole(name: Name, other: Option<Space>) => error("unknown-domain"),
        says("`{name}` is neither a domain nor a metavariable"),
        label(is_a(name, other));
    UnknownNeed(name: Name, other: Option<Space>) => error("unknown-behaviour"),
        says("there is no behaviour or component named `{name}`"),
        label(is_a(name, other));
    // The session has worded the cause.
    Broken(id: Id, cause: Rc<str>) => error("broken-definition"),
        says("`{id}` cannot be used, because its definition does not check"),
        help("{cause}"),
        help("mend the definition of `{id}` and run its cell again");
    Undefined(name: Name) => error("unknown-name"), says("`{name}` is not defined");
    Unsolvable(name: Name) => error("not-a-pattern"),
        says("`{name}` is not defined, and a pattern cannot solve for it");
    NotInRule(name: Name) => error("unknown-name"),
        says("nothing in this rule gives `{name}` a value");
    NotInProperty(name: Name) => error("unknown-name"),
        says("nothing in this property gives `{name}` a value");
    ComparedTooEarly(name: Name, other: String) => error("unknown-name"),
        says("`{name}` has no value to compare yet"),
        help("to give it one, write `let {name} = {other}`");
    NeedsItself(name: Name, bound: Span) => error("premise-order"),
        says("this premise needs `{name}` in order to compute `{name}`"),
        also(bound, "it gets its value only here"),
        help("what a premise starts from must be known already; is another name meant?");
    UsedTooEarly { name: Name, bound: Span, user: usize, giver: usize } => error("premise-order"),
        says("`{name}` is used before it is computed"),
        label("premise {user} needs it"),
        also(bound, "premise {giver} gives it"),
        help("premises run in the order written: move premise {giver} before premise {user}");
    NotItsTag(union: Id, tag: Name) => error("unknown-tag"), says("`{union}` has no tag `{tag}`");
    UnknownTag(tag: Name) => error("unknown-tag"), says("no union has a tag `{tag}`");
    AmbiguousTag(tag: Name, owners: Vec<Id>) => error("ambiguous"),
        says("`{tag}` could belong to {}", quoted_list(&owners, "or")),
        helps(owners.first().map(|it| format!("say which, as in `(… : {it})`")));
    TagDefined(name: Name) => error("not-a-pattern"),
        says("`{name}` is a tag here, and only new names can be defined"),
        help("write `{name}{{}}`");
    UnknownSetting(name: Name) => error("unknown-setting"),
        says("there is no setting named `{name}`");
    UnknownRule(system: Name, label: Name) => error("unknown-rule"),
        says("`{system}` has no rule labelled `{label}`");
    NothingToShow(name: Name) => error("unknown-name"), says("nothing named `{name}` is defined");
    BuiltInShown(name: Name, ty: &'static str) => error("unknown-name"),
        says("`{name}` is built in, so it has no definition to show"),
        label("its type is `{ty}`");
    BuiltInDomain(name: Name) => error("built-in-domain"),
        says("`{name}` is built in, and cannot be defined again"),
        help("choose another name");
    Twice(listed: Listed, name: Name, first: Span) => error("duplicate"),
        says("the {} `{name}` comes twice", listed.noun()),
        also(first, "first here"),
        help("rename one of them");
    ExtendsOtherKind { id: Id, base: Span, is_derived: bool } => error("cannot-extend"),
        says("`...` cannot add to `{id}`, which is another kind of definition"),
        also(base, "`{id}` is defined here"),
        help(match is_derived {
            true => format!("make a variant instead: `system {id}2 extends {id} = … end`"),
            false => "to replace it, leave out the `...`".into(),
        });
    TakesNoTypes(name: Name) => error("type-arguments"),
        says("`{name}` takes no type in brackets"),
        help("write just `{name}`");
    TakesTypes { name: Name, takes: usize, given: Option<usize> } => error("type-arguments"),
        says("`{name}` takes {} in brackets", count(takes as u64, "type")),
        label(String::from_iter(given.map(|given| format!("{given} given")))),
        help("for example, `{name}[{}]`", vec!["Int"; takes].join(", "));
    TypeNotKnownYet(name: Name) => error("needs-type"),
        says("the type of `{name}` is needed here, before it has been worked out");
    NoRange(name: Name) => error("needs-type"),
        says("nothing says what `{name}` ranges over"),
        help("give it a type, as in `forall {name} : Exp .`");
    CircularValue(id: Id, others: Vec<Id>) => error("circular-value"),
        says("the value of `{id}` depends on itself"),
        label("by way of {}", quoted_list(others, "and")),
        help("only functions may be recursive: define them with `fun` or `letrec`");
    CircularAlias(id: Id, onward: Vec<Id>) => error("alias-cycle"),
        says("`{id}` is defined as part of itself"),
        label(match onward.is_empty() {
            true => String::new(),
            false => format!("by way of `{}`", joined(onward, "`, then `")),
        }),
        help("an alias cannot be recursive, but a union can: `domain {id} = {{ tag : … }};`");
    CircularDefinition(id: Id) => error("circular-definition"),
        says("`{id}` is defined in terms of itself");
}

/// What a list of new names is of.
#[derive(Clone, Copy)]
pub(crate) enum Listed {
    Parameter,
    Tag,
    Variable,
    Need,
    Component,
    Operation,
}

impl Listed {
    fn noun(self) -> &'static str {
        match self {
            Listed::Parameter => "parameter",
            Listed::Tag => "tag",
            Listed::Variable => "variable",
            Listed::Need => "need",
            Listed::Component => "component",
            Listed::Operation => "operation",
        }
    }
}

fn is_a(name: Name, space: Option<Space>) -> String {
    String::from_iter(space.map(|space| format!("`{name}` is a {}", describe(space).1)))
}

/// The code for a name that the space lacks, and what it calls its members.
pub(super) fn describe(space: Space) -> (&'static str, &'static str) {
    match space {
        Space::Type => ("unknown-domain", "domain"),
        Space::System => ("unknown-system", "system"),
        Space::Value => ("unknown-name", "value"),
        Space::Monad => ("unknown-monad", "monad"),
        Space::Component => ("unknown-component", "component"),
        Space::Behaviour => ("unknown-behaviour", "behaviour"),
    }
}
