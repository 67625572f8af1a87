//! Grammars that are written wrongly, and terms that do not follow them.

use std::rc::Rc;

use derivant_base::{Diagnostic, Name, Span, problems, quoted_list};
use derivant_core::Id;
use derivant_notation::TextError;
use derivant_render::TemplateError;

use super::ShownType;
use super::phrases::error;

const SUPERSETS: &str = "after `<:` comes a category that `syntax` defines";

problems! {
    #[derive(Clone)]
    pub(crate) enum GrammarProblem;

    ProductionTwice(first: Span) => error("duplicate"),
        says("this production comes twice"),
        also(first, "first here"),
        help("remove one, or tell them apart with a terminal");
    SecondPrecedence => error("annotation"), says("this production already has a precedence");
    CannotBeVariable => error("annotation"),
        says("only a production with one hole, a `Symbol`, can be a variable"),
        help("for example, `'var' x @var`");
    SecondVariable(first: Span) => error("annotation"),
        says("a category can have only one `@var` production"),
        also(first, "this is the other");
    // The typesetter has worded the reason.
    Tex(reason: Rc<TemplateError>) => error("tex"), says("{reason}");
    BindsNoSymbol(ty: ShownType) => error("binder"),
        says("only a `Symbol` can be bound, and this has type `{ty}`"),
        help("the bound name comes first: `@bind x in e`");
    BindsNothing { name: Name, stem: Name } => error("binder"),
        says("nothing in the scope of `{name}` can be a variable"),
        help("write the holes that it is to bind with its own metavariable, as `{stem}1` and \
              `{stem}2`, or add a production that is a bare symbol or is marked `@var`");
    SeveralHoles(name: Name) => error("binder"),
        says("more than one hole here is written `{name}`"),
        help("write the holes as metavariables with names of their own: `e1`, `e2`");
    NoHole(name: Name) => error("binder"), says("this production has no hole written `{name}`");
    NoFiniteValue { id: Id, is_category: bool } => error("no-finite-value"),
        says("`{id}` has no finite value"),
        label("building one always needs another `{id}` first"),
        help(match is_category {
            true => format!("add a production that holds no `{id}`"),
            false => format!("add a tag that holds no `{id}`, as `nil` is for lists"),
        });
    OtherSuperset(name: Name, other: Name) => error("cannot-extend"),
        says("`{name}` was not declared a subset of `{other}`"),
        help("to define it afresh, leave out the `...`");
    NotACategory(name: Name) => error("subset"),
        says("`{name}` is not a syntactic category"),
        help(SUPERSETS);
    SubsetOfItself(id: Id) => error("subset"),
        says("`{id}` is declared a subset of itself"),
        help(SUPERSETS);
    IncludesItself(id: Id) => error("subset"),
        says("`{id}` has itself as an alternative"),
        help("remove the alternative that leads back to it");
    NotWithin(id: Id, parent: Id, root: Id) => error("subset"),
        says("not every `{id}` is a `{parent}`"),
        help("declare it a subset of `{root}`");
    NotACase(category: Id, nearest: Option<String>) => error("subset"),
        says("this is not a production of `{category}`"),
        label("a subset can only pick among its category's productions"),
        helps(nearest.map(point_to));
    Text(error: TextError) => error.diagnostic();
    // Parentheses in braces hold no expression. The metalanguage's parser has worded why.
    Group(error: Diagnostic) => error;
    MixedQuotes => error("no-production"),
        says("this terminal has no quotes, but others here do"),
        help("in one pair of braces, quote all the terminals or none");
    NoProduction(category: Option<Id>, nearest: Option<String>) => error("no-production"),
        says(match category {
            Some(id) => format!("this is not a production of `{id}`"),
            None => "this is not a production of any category".into(),
        }),
        label(String::from_iter(nearest.map(point_to)));
    NoFittingHole(ty: ShownType, held: Vec<ShownType>) => error("no-production"),
        says("no production of this shape holds a `{ty}`"),
        label("the hole can be {}", quoted_list(held, "or"));
    NotInSubset(ty: ShownType, subset: Id, forms: Vec<String>) => error("not-in-subset"),
        says("this `{ty}` is not a `{subset}`"),
        help("a `{subset}` has the form {}", quoted_list(forms, "or"));
    SeveralCategories(one: ShownType, other: ShownType) => error("ambiguous"),
        says("this could be a `{one}` or a `{other}`"),
        help("say which, as in `({{…}} : {one})`");
    SeveralProductions(forms: Vec<String>) => error("ambiguous"),
        says("this could be {}", quoted_list(forms, "or"));
    MissingBraces { category: ShownType, term: Option<String>, is_query: bool } =>
        error("missing-braces"),
        says("this is read as a computation, not as a term of `{category}`"),
        help(match term {
            Some(term) if is_query => format!("program text goes in backticks: `` `{term}` ``"),
            Some(term) => format!("a term goes in braces: `{{{term}}}`"),
            None => "a term goes in braces, as in `{e1 e2}`".into(),
        });
}

fn point_to(nearest: String) -> String {
    format!("the nearest is `{nearest}`")
}
