//! Explains braces that fit no production, or more than one.

use derivant_base::closest;
use derivant_core::{Ctor, Domain, Item, Type, Variant};
use derivant_syntax::ast::{self, ItemKind};

use super::{Reading, Side, Unread};
use crate::infer::Body;
use crate::problem::{Complaint, Culprit, GrammarProblem, Hint};

const HOLE: &str = "…";
const MOST_LISTED: usize = 8;

impl Body<'_, '_> {
    pub(super) fn report_no_production(&mut self, braces: &ast::Braces, expected: &Type) -> Unread {
        if self.is_beyond_reading(expected) {
            return Unread::Failed;
        }
        let error = match self.is_trial() {
            true => GrammarProblem::NoProduction(None, None).at(braces.span),
            false => misquoted(braces)
                .or_else(|| self.outside_subset(braces, expected))
                .or_else(|| self.of_another_category(braces, expected))
                .unwrap_or_else(|| self.no_production(braces, expected)),
        };
        self.report(error);
        Unread::Failed
    }

    fn outside_subset(&mut self, braces: &ast::Braces, expected: &Type) -> Option<Complaint> {
        let subset = self.as_subset(expected)?;
        let whole = self.widened(expected);
        self.readings_at(braces, &whole, Side::Expression).first()?;

        let forms = self.alternatives(expected, |_| true);
        let variants =
            forms.iter().filter_map(|form| self.checker.scope.program.variant(form.ctor));
        let mut forms: Vec<String> = variants.take(MOST_LISTED).map(|v| self.outline(v)).collect();
        forms.dedup();
        Some(GrammarProblem::NotInSubset(self.show(&whole), subset, forms).at(braces.span))
    }

    fn of_another_category(&mut self, braces: &ast::Braces, expected: &Type) -> Option<Complaint> {
        self.as_category(expected)?;
        let has_terminal = |reading: &Reading| {
            let items =
                reading.path.iter().filter_map(|ctor| ctor.production()).flat_map(|p| &p.items);
            items.into_iter().any(|item| *item != Item::Hole)
        };
        let other =
            self.readings_anywhere(braces, Side::Expression).into_iter().find(has_terminal)?;
        Some(self.mismatch(braces.span, Culprit::Expr(None), &other.ty, expected))
    }

    fn no_production(&mut self, braces: &ast::Braces, expected: &Type) -> Complaint {
        let own = self.as_category(expected);
        let categories = own.map_or_else(|| self.all_categories(), |id| vec![Type::named(id)]);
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
        let hint = match &nearest {
            Some((_, variant, written)) => difference(variant, written),
            None if categories.is_empty() => Some(Hint::NoSyntaxYet),
            None if own.is_some() && forms.len() <= MOST_LISTED => Some(Hint::Productions(forms)),
            None => Some(Hint::SetsHaveBrackets),
        };
        let nearest = nearest.map(|(_, variant, _)| self.outline(&variant));
        GrammarProblem::NoProduction(own, nearest).at(braces.span).hint(hint)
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
            written.len() == braces.items.len() && shape_of(ctor).starts_with(&written)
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

    /// The error for a name alone in braces, whose type no production holds.
    pub(super) fn no_fitting_production(
        &mut self,
        readings: &[Reading],
        braces: &ast::Braces,
        side: Side,
    ) -> Complaint {
        let seen = self.apparent_type(&readings[0].holes[0].0, side);
        let held =
            readings.iter().filter(|reading| !reading.path.is_empty()).flat_map(|r| &r.holes);
        GrammarProblem::NoFittingHole(self.show(&seen), self.show_all(held.map(|(_, ty)| ty)))
            .at(braces.span)
    }

    /// The error for braces with several readings, unless another error explains that.
    pub(super) fn ambiguity(
        &mut self,
        readings: &[Reading],
        braces: &ast::Braces,
    ) -> Option<Complaint> {
        let mut holes = readings.iter().flat_map(|reading| &reading.holes);
        if self.is_trial() || self.checker.is_spoilt() || holes.any(|(_, ty)| self.is_error(ty)) {
            return None;
        }
        let [first, second, ..] = readings else { return None };
        let (one, other) = (self.show(&first.ty), self.show(&second.ty));
        if one != other {
            return Some(GrammarProblem::SeveralCategories(one, other).at(braces.span));
        }
        let variants =
            readings.iter().filter_map(|r| self.checker.scope.program.variant(*r.path.last()?));
        let forms = variants.map(|variant| self.outline(variant)).collect();
        let differing = first.holes.iter().zip(&second.holes).find(|(a, b)| a.1 != b.1);
        let hint = differing.map(|((hole, ty), _)| match hole.kind {
            ast::ExprKind::Name(name) => Hint::DeclareHole(name, self.show(ty)),
            _ => Hint::AnnotateHole(self.show(ty)),
        });
        Some(GrammarProblem::SeveralProductions(forms).at(braces.span).hint(hint))
    }
}

/// The error for braces in which only some terminals have quotes, or whose parentheses hold no
/// expression.
fn misquoted(braces: &ast::Braces) -> Option<Complaint> {
    braces.items.iter().find(|item| matches!(item.kind, ItemKind::Terminal(_)))?;
    braces.items.iter().find_map(|item| match &item.kind {
        ItemKind::Punctuation(_) => Some(GrammarProblem::MixedQuotes.at(item.span)),
        ItemKind::Group(group) => {
            let error = group.expr.as_ref().err()?;
            Some(GrammarProblem::Group(error.clone()).at(error.primary.span))
        }
        _ => None,
    })
}

pub(crate) fn item_text(item: &Item) -> String {
    match item {
        Item::Terminal(text) => text.to_string(),
        Item::Hole => HOLE.into(),
    }
}

fn shape_of(ctor: Ctor) -> Vec<String> {
    ctor.production().iter().flat_map(|p| &p.items).map(item_text).collect()
}

/// The production most like what is written, among those that share a terminal with it.
pub(crate) fn nearest_production<'a>(
    category: &'a Domain,
    written: &[String],
) -> Option<&'a Variant> {
    let shares_terminal = |variant: &&Variant| {
        let shape = shape_of(variant.ctor);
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
    let shape = shape_of(variant.ctor);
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
fn difference(variant: &Variant, written: &[String]) -> Option<Hint> {
    let shape = shape_of(variant.ctor);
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
        return Some(Hint::GoesOn(shape[same..].iter().filter_map(name).collect()));
    }
    if written.len() > shape.len() {
        return Some(Hint::OneProduction);
    }
    Some(match (&*shape[same], &*written[same]) {
        (HOLE, found) => Hint::MissingBefore(found.into()),
        (own, HOLE) => Hint::MissingTerminal(own.into()),
        (own, found) => Hint::OtherTerminal(own.into(), found.into()),
    })
}
