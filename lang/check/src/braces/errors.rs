//! Explains braces that fit no production, or more than one.

use derivant_base::{Diagnostic, closest};
use derivant_core::{Ctor, Domain, Item, Type, Variant};
use derivant_syntax::ast::{self, ItemKind};

use super::{Reading, Side, Unread};
use crate::infer::Body;
use crate::wording::{joined, quoted_list};

const HOLE: &str = "…";
const MOST_LISTED: usize = 8;

impl Body<'_, '_> {
    pub(super) fn report_no_production(&mut self, braces: &ast::Braces, expected: &Type) -> Unread {
        if self.is_beyond_reading(expected) {
            return Unread::Failed;
        }
        if self.is_trial() {
            self.report(Diagnostic::error("no-production", braces.span, ""));
        } else {
            let error = misquoted(braces)
                .or_else(|| self.outside_subset(braces, expected))
                .or_else(|| self.of_another_category(braces, expected))
                .unwrap_or_else(|| self.no_production(braces, expected));
            self.report(error);
        }
        Unread::Failed
    }

    fn outside_subset(&mut self, braces: &ast::Braces, expected: &Type) -> Option<Diagnostic> {
        let subset = self.as_subset(expected)?;
        let whole = self.widened(expected);
        self.readings_at(braces, &whole, Side::Expression).first()?;
        let message = format!("this `{}` is not a `{subset}`", self.show(&whole));
        let forms = self.alternatives(expected, |_| true);
        let variants =
            forms.iter().filter_map(|form| self.checker.scope.program.variant(form.ctor));
        let mut forms: Vec<String> = variants.take(MOST_LISTED).map(|v| self.outline(v)).collect();
        forms.dedup();
        let error = Diagnostic::error("not-in-subset", braces.span, message);
        Some(error.help(format!("a `{subset}` has the form {}", quoted_list(&forms, "or"))))
    }

    fn of_another_category(&mut self, braces: &ast::Braces, expected: &Type) -> Option<Diagnostic> {
        self.as_category(expected)?;
        let has_terminal = |reading: &Reading| {
            let items =
                reading.path.iter().filter_map(|ctor| ctor.production()).flat_map(|p| &p.items);
            items.into_iter().any(|item| *item != Item::Hole)
        };
        let other =
            self.readings_anywhere(braces, Side::Expression).into_iter().find(has_terminal)?;
        Some(self.mismatch(braces.span, "this", &other.ty, expected))
    }

    fn no_production(&mut self, braces: &ast::Braces, expected: &Type) -> Diagnostic {
        let own = self.as_category(expected);
        let (message, categories) = match own {
            Some(id) => (format!("this is not a production of `{id}`"), vec![Type::named(id)]),
            None => ("this is not a production of any category".into(), self.all_categories()),
        };
        let error = Diagnostic::error("no-production", braces.span, message);
        let mut nearest: Option<(i32, Variant, Vec<String>)> = None;
        let mut forms = Vec::new();
        for ty in &categories {
            let written = self.written_shape(braces, ty);
            let Some(category) = self.as_category(ty).and_then(|id| self.checker.domain(id)) else {
                continue;
            };
            forms.extend(category.variants().iter().take(MOST_LISTED + 1).map(|v| self.outline(v)));
            if let Some(variant) = nearest_production(&category, &written) {
                let score = likeness(variant, &written);
                if nearest.as_ref().is_none_or(|(best, ..)| score > *best) {
                    nearest = Some((score, variant.clone(), written));
                }
            }
        }
        match nearest {
            Some((_, variant, written)) => {
                let error = error.label(format!("the nearest is `{}`", self.outline(&variant)));
                difference(&variant, &written).into_iter().fold(error, Diagnostic::help)
            }
            None if categories.is_empty() => {
                error.help("braces hold a production of a grammar, and no `syntax` is defined yet")
            }
            None if own.is_some() && forms.len() <= MOST_LISTED => {
                error.help(format!("its productions are {}", quoted_list(&forms, "and")))
            }
            None => {
                error.help("braces hold one production of a grammar; a set is written `[a, b]`")
            }
        }
    }

    /// The terminals that seem to be written, with [`HOLE`] for everything else.
    fn written_shape(&mut self, braces: &ast::Braces, category: &Type) -> Vec<String> {
        const MOST_ITEMS: usize = 200;
        let is_quoted = braces.items.iter().any(|item| matches!(item.kind, ItemKind::Terminal(_)));
        let mut shape: Vec<String> = Vec::new();
        let mut after_punctuation = false;
        for item in braces.items.iter().take(MOST_ITEMS) {
            match (&item.kind, shape.last_mut()) {
                (ItemKind::Punctuation(letter), Some(last))
                    if after_punctuation && item.is_joined =>
                {
                    last.push(*letter);
                }
                (ItemKind::Punctuation(letter), _) => shape.push(letter.to_string()),
                (ItemKind::Terminal(text), _) => shape.push(text.to_string()),
                (ItemKind::Word(word), _) => {
                    let is_long = crate::metavars::bare_stem(*word).chars().count() > 2;
                    let is_variable = self.is_local(*word) || self.metavars.get(*word).is_some();
                    let is_terminal =
                        self.is_keyword(category, *word) || !is_quoted && is_long && !is_variable;
                    shape.push(if is_terminal { word.to_string() } else { HOLE.into() });
                }
                _ => shape.push(HOLE.into()),
            }
            after_punctuation = matches!(item.kind, ItemKind::Punctuation(_));
        }
        shape
    }

    /// The names in braces that stop short of a production, with the types of their holes.
    pub fn names_before_the_fault(
        &mut self,
        braces: &ast::Braces,
        ty: &Type,
    ) -> Vec<(ast::Ident, Type)> {
        let Some(category) = self.as_category(ty).filter(|_| !self.is_trial()) else {
            return Vec::new();
        };
        let written = self.written_shape(braces, ty);
        let begins_so = |ctor: Ctor| {
            let shape =
                ctor.production().iter().flat_map(|p| &p.items).map(item_text).collect::<Vec<_>>();
            written.len() == braces.items.len() && shape.starts_with(&written)
        };
        let [meant] = &self.alternatives(&Type::named(category), begins_so)[..] else {
            return Vec::new();
        };
        let holes = braces.items.iter().zip(&written).filter(|(_, text)| *text == HOLE);
        let name = |((item, _), ty): ((&ast::Item, _), &Type)| match item.kind {
            ItemKind::Word(name) if self.metavars.get(name).is_none() => {
                Some((ast::Ident { name, span: item.span }, ty.clone()))
            }
            _ => None,
        };
        holes.zip(&meant.holes).filter_map(name).collect()
    }

    fn outlines(&self, readings: &[Reading]) -> Vec<String> {
        let variants =
            readings.iter().filter_map(|r| self.checker.scope.program.variant(*r.path.last()?));
        variants.map(|variant| self.outline(variant)).collect()
    }

    /// The error for a name alone in braces, whose type no production holds.
    pub(super) fn no_fitting_production(
        &mut self,
        readings: &[Reading],
        braces: &ast::Braces,
        side: Side,
    ) -> Diagnostic {
        let seen = self.apparent_type(&readings[0].holes[0].0, side);
        let held =
            readings.iter().filter(|reading| !reading.path.is_empty()).flat_map(|r| &r.holes);
        let held: Vec<String> = held.map(|(_, ty)| self.show(ty)).collect();
        let message = format!("no production of this shape holds a `{}`", self.show(&seen));
        Diagnostic::error("no-production", braces.span, message)
            .label(format!("the hole can be {}", quoted_list(&held, "or")))
    }

    /// The error for braces with several readings, unless another error explains that.
    pub(super) fn ambiguity(
        &mut self,
        readings: &[Reading],
        braces: &ast::Braces,
    ) -> Option<Diagnostic> {
        let mut holes = readings.iter().flat_map(|reading| &reading.holes);
        if self.is_trial() || self.checker.is_spoilt() || holes.any(|(_, ty)| self.is_error(ty)) {
            return None;
        }
        let [first, second, ..] = readings else { return None };
        let (one, other) = (self.show(&first.ty), self.show(&second.ty));
        let error = |message| Diagnostic::error("ambiguous", braces.span, message);
        if one != other {
            let message = format!("this could be a `{one}` or a `{other}`");
            return Some(error(message).help(format!("say which, as in `({{…}} : {one})`")));
        }
        let message = format!("this could be {}", quoted_list(&self.outlines(readings), "or"));
        let differing = first.holes.iter().zip(&second.holes).find(|(a, b)| a.1 != b.1);
        let help = differing.map(|((hole, ty), _)| match hole.kind {
            ast::ExprKind::Name(name) => {
                let stem = crate::metavars::bare_stem(name);
                format!("say what `{name}` is, as in `metavar {stem} : {};`", self.show(ty))
            }
            _ => format!("say what is in the hole, as in `(… : {})`", self.show(ty)),
        });
        Some(help.into_iter().fold(error(message), Diagnostic::help))
    }
}

/// The error for braces in which only some terminals have quotes, or whose parentheses hold no
/// expression.
fn misquoted(braces: &ast::Braces) -> Option<Diagnostic> {
    braces.items.iter().find(|item| matches!(item.kind, ItemKind::Terminal(_)))?;
    braces.items.iter().find_map(|item| match &item.kind {
        ItemKind::Punctuation(_) => Some(
            Diagnostic::error(
                "no-production",
                item.span,
                "this terminal has no quotes, but others here do",
            )
            .help("in one pair of braces, quote all the terminals or none"),
        ),
        ItemKind::Group(group) => group.expr.clone().err(),
        _ => None,
    })
}

pub(crate) fn item_text(item: &Item) -> String {
    match item {
        Item::Terminal(text) => text.to_string(),
        Item::Hole => HOLE.into(),
    }
}

fn shape_of(variant: &Variant) -> Vec<String> {
    variant.ctor.production().iter().flat_map(|p| &p.items).map(item_text).collect()
}

/// The production most like what is written, among those that share a terminal with it.
pub(crate) fn nearest_production<'a>(
    category: &'a Domain,
    written: &[String],
) -> Option<&'a Variant> {
    let shares_terminal = |variant: &&Variant| {
        let shape = shape_of(variant);
        shape.iter().any(|own| own != HOLE && written.iter().any(|other| agreement(own, other) > 0))
    };
    let candidates = category.variants().iter().filter(shares_terminal);
    candidates.min_by_key(|variant| -likeness(variant, written))
}

fn agreement(own: &str, written: &str) -> i32 {
    match (own == HOLE, written == HOLE) {
        (true, true) => 2,
        (false, false) if own == written => 6,
        (false, false) if closest(written, [own]).is_some() => 4,
        (false, false)
            if !own.starts_with(char::is_alphabetic)
                && (own.contains(written) || written.contains(own)) =>
        {
            3
        }
        _ => 0,
    }
}

/// The weight of the best alignment of the two, less a little for each item of the production.
fn likeness(variant: &Variant, written: &[String]) -> i32 {
    let shape = shape_of(variant);
    let mut row = vec![0; written.len() + 1];
    for own in &shape {
        let mut diagonal = 0;
        for (place, other) in written.iter().enumerate() {
            let best = (diagonal + agreement(own, other)).max(row[place]).max(row[place + 1]);
            diagonal = std::mem::replace(&mut row[place + 1], best);
        }
    }
    row[written.len()] - i32::try_from(shape.len()).unwrap_or(0)
}

/// How what is written departs from a production, where that is simple to say.
fn difference(variant: &Variant, written: &[String]) -> Option<String> {
    let shape = shape_of(variant);
    let same = shape.iter().zip(written).take_while(|(own, other)| own == other).count();
    if same == shape.len() && same == written.len() {
        return None;
    }
    if same == written.len() {
        let holes = shape[..same].iter().filter(|item| *item == HOLE).count();
        let mut fields = variant.fields[holes..].iter().map(|field| match field.written {
            Some(stem) => stem.name.to_string(),
            None => derivant_notation::type_text(&field.ty),
        });
        let name = |item: &String| if item == HOLE { fields.next() } else { Some(item.clone()) };
        let rest: Vec<String> = shape[same..].iter().filter_map(name).collect();
        return Some(format!("the production goes on with `{}`", joined(&rest, " ")));
    }
    if written.len() > shape.len() {
        return Some("braces hold one production; give each subterm braces of its own".into());
    }
    match (&*shape[same], &*written[same]) {
        (HOLE, found) => Some(format!("something is missing before `{found}`")),
        (own, HOLE) => Some(format!("`{own}` is missing")),
        (own, found) => Some(format!("it has `{own}` where this has `{found}`")),
    }
}
