//! Advice that depends on more than the problem: on what is in scope, or on where it was found.

use derivant_base::{Name, closest, count, joined, phrases, quoted_list};
use derivant_core::{Id, Space};

use super::ShownType;
use super::names::describe;
use super::systems::transitions;
use crate::metavars::bare_stem;
use crate::system::Header;

phrases! {
    #[derive(Clone)]
    pub(crate) enum Hint;

    // Names that mean nothing.
    Meant(name: Name) => "did you mean `{name}`?";
    MeantOrMissing(meant: Name, name: Name) =>
        "did you mean `{meant}`, or is a premise that gives `{name}` missing?";
    ItHas(names: Vec<Name>) => "it has {}", quoted_list(names, "and");
    Settings(names: Vec<Name>) => "the settings are {}", quoted_list(names, "and");
    OnlySystems(names: Vec<Name>) => "so far there is only {}", quoted_list(names, "and");
    NeededHere(space: Space) => "a {} is needed here", describe(*space).1;
    DefineIt => "define it in this cell, or run the cell that defines it first";
    NumbersAreInt(name: Name) =>
        "numbers have the domain `Int`; to call it `{name}`, write `domain {name} = Int;`";
    NamesAreSymbol(name: Name) =>
        "names have the domain `Symbol`; to call it `{name}`, write `domain {name} = Symbol;`";
    TerminalOrMetavar(name: Name) => "a terminal is quoted, as in `'{name}'`; a metavariable is \
        declared before the grammar, as in `metavar {} : …;`", bare_stem(*name);
    LetIsNotRecursive => "a `let` cannot use itself; `fun` and `letrec` can";
    IsProduction(name: Name) => "a production goes in braces: `{{{name}}}`";
    IsTerminal(name: Name) => "`{name}` is a terminal, and a term goes in braces";
    IsSystem(name: Name) => "`{name}` is a system; a premise uses it as in `… ={name}=> v`";
    MayBeSymbol(name: Name) => "a symbol is written in backticks: `` `{name}` ``";
    OnlyDeclared(name: Name) => "`metavar` gives `{name}` a type, but no value";
    WhatPatternsDo => "a pattern takes apart tuples, lists, tags and productions; for anything \
        else, match a new name and compute with it in a premise";
    NeverUsed(name: Name) => "`{name}` gets a value here, and is never used";
    WhereValuesComeFrom => "a metavariable gets its value on the left of the conclusion's arrow, \
        on the right of a premise's, or from `let`";
    RuleHas(names: Vec<Name>) => "this rule has {}", quoted_list(names, "and");
    IsQuoted(name: Name) => "in backticks, `{name}` is that very symbol";
    UseBraces => "to have metavariables in a term, write it in braces";
    Quantify => "to try all its values, list it after `forall`";

    // Types.
    WriteTypes => "write out the types of functions that call one another";
    DefineEarlier => "define it earlier in the monad, or write out its type";
    TypedHere(name: Name) => "`{name}` gets its type here";
    BoundHere(name: Name) => "`{name}` gets its value here";
    RenameOne(name: Name) =>
        "a name that occurs twice means the same value; give this one another, such as `{name}'`";
    TypedByMetavar(stem: Name) => "`metavar {stem}` gives it that type; is another name meant?";
    Annotate(id: Id, ty: ShownType) => "to have it read as one, define it as `let {id} : {ty} = …`";
    NeedsUnion => "a recursive type must be a union: `domain D = {{ wrap : D -> D }};`";
    TwoDefinitions => "these are two definitions with one name: yours and the prelude's";
    Evaluate(it: Name) => "`{it}` is a term; a premise such as `{it} ==> v` gives its value";
    DropBraces => "braces build a term; to compute a value, leave them out";
    AliasMeans(alias: ShownType, meaning: ShownType) => "`{alias}` is `{meaning}`";
    NotAllInSubset(ty: ShownType, id: Id) => "not every `{ty}` is a `{id}`; a metavariable \
        declared with type `{id}` matches only those that are";
    ApplyIt => "this is a function; did you mean to apply it to something?";
    Compare => "compare it with something, as in `n != 0`";
    QuoteSymbol => "a symbol is written in backticks";
    QuoteProgram => "program text is written in backticks";
    MakeSet => "`set(xs)` makes a set of a list";
    MakeList => "`elements(s)` lists a set";
    MakeText => "`text(v)` gives any value as a string";
    CallerChooses(name: Name) => "`{name}` stands for whichever type the caller chooses";
    PartCount(given: usize, needed: usize) => "it has {}, and needs {needed}", count(*given as u64, "part");
    PartOrder => "it has the right parts in the wrong order";
    LacksParts(parts: Vec<ShownType>) => "it lacks the {}", quoted_list(parts, "and the");
    ExtraParts(parts: Vec<ShownType>) => "leave out the {}", quoted_list(parts, "and the");
    Wrap(id: Id, form: String) => "to make a `{id}` of it, write `{form}`";
    OnlyForm(id: Id, form: String, so: Box<Hint>) => "a `{id}` is written `{form}`: {so}";
    AddProduction(id: Id, parts: Vec<ShownType>) => "no form of `{id}` holds such a tuple; if one \
        should, add `syntax {id} = ... | '(' {} ')';`", joined(parts, " ',' ");
    AddTag(id: Id, parts: Vec<ShownType>) => "no form of `{id}` holds such a tuple; if one \
        should, add a tag such as `Pair : {}`", joined(parts, " * ");
    IsSyntax(id: Id, ty: ShownType, form: String) =>
        "`{id}` is syntax: evaluate it in a premise to get its `{ty}`, or match the case `{form}`";
    Unwrap(id: Id, ty: ShownType, form: String) =>
        "to get at the `{ty}` in a `{id}`, match it against `{form}`";
    Maps(from: ShownType, to: ShownType) => "this maps each `{from}` to a `{to}`";
    LookUp(name: Name) => "a lookup is written with parentheses: `{name}(…)`";
    Takes(it: Name, from: ShownType, to: ShownType) => "`{it}` takes a `{from}` and gives a `{to}`";
    Holds(tag: Name, ty: ShownType) => "`{tag}` holds a `{ty}`";
    Append => "`++` joins strings and lists";

    // Braces.
    NoSyntaxYet => "braces hold a production of a grammar, and no `syntax` is defined yet";
    Productions(forms: Vec<String>) => "its productions are {}", quoted_list(forms, "and");
    SetsHaveBrackets => "braces hold one production of a grammar; a set is written `[a, b]`";
    GoesOn(rest: Vec<String>) => "the production goes on with `{}`", rest.join(" ");
    OneProduction => "braces hold one production; give each subterm braces of its own";
    MissingBefore(found: String) => "something is missing before `{found}`";
    MissingTerminal(own: String) => "`{own}` is missing";
    OtherTerminal(own: String, found: String) => "it has `{own}` where this has `{found}`";
    DeclareHole(name: Name, ty: ShownType) =>
        "say what `{name}` is, as in `metavar {} : {ty};`", bare_stem(*name);
    AnnotateHole(ty: ShownType) => "say what is in the hole, as in `(… : {ty})`";

    // Systems.
    AddRules => "to add rules to a system, start them with `...`";
    Format(system: Header) => "they all have the form  {}", transitions(system);
    MeantAntecedent(names: Vec<Name>) => "did you mean `{} |- …`?", joined(names, ", ");
    RuleHasAntecedent(names: Vec<Name>, input: String) =>
        "the rule has `{0}`; did you mean `{0} |- {input} …`?", joined(names, ", ");
    StartEmpty(ty: ShownType, it: String) => "to start from an empty `{ty}`, write `[] |- {it}`";
    PutFirst(ty: ShownType) => "put the `{ty}` first, and `|-` after it";
    OwnArrow(own: Header) =>
        "for `{}` itself, write `{}`", own.id, if own.is_small_step() { "-->" } else { "==>" };

    // Monads and components.
    AnyMonad => "this code is for any monad, so it makes its computations with `unit(…)` and with \
        operations, and not as one monad represents them";
    PlainValue => "this is a plain value: `unit(…)` makes a computation of it, and in a `do` block \
        `let x = …;` names it";
    RunFirst => "this is a computation; to use its result, run it first: `do x <- …; … end`";
    UsedHere(name: Name) => "`{name}` is used here";
    OperationOf(monads: Vec<Name>) => "it is an operation of {}", quoted_list(monads, "and");
    DefineOperation(name: Name) => "no monad so far has it; one defines it as `{name}(…) : … = …;`";
    DefineTransformer(name: Name) => "a transformer is defined by `monad {name}[a] over N = … end`";
    AddComponent(id: Id) => "add `+ {id}`";
    AddOneOf(ids: Vec<Id>) => "add {}", quoted_list(ids, "or");
}

impl Hint {
    /// The name that was probably meant, if one is close enough.
    pub fn meant(name: Name, among: impl IntoIterator<Item = Name>) -> Option<Hint> {
        closest(name.as_str(), among.into_iter().map(Name::as_str)).map(|it| Hint::Meant(it.into()))
    }
}
