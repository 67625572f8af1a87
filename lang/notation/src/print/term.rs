//! Productions: as terms, as braces in source, and as alternatives of a grammar.

use derivant_core::{Ctor, Expr, ExprKind, Field, Form, Production, Variant};

use super::layout::{Layout, Level, Piece, Setting, TermPart};
use super::spacing::{self, ShownItem};
use super::{Class, Group, Part};

impl<'a> Layout<'a> {
    pub fn term(
        &mut self,
        ctor: Ctor,
        production: &Production,
        mut fields: impl Iterator<Item = Part<'a>>,
        setting: Setting<'a>,
    ) {
        if setting.is_source {
            return self.braces(production, |layout, _| {
                if let Some(field) = fields.next() {
                    layout.source_hole(field, setting);
                }
            });
        }
        self.node().role = TermPart::Term(ctor);
        let variant = production.tex.and_then(|_| self.printer.program.variant(ctor));
        self.items(production, variant.map_or(&[], |variant| &variant.fields), |layout, index| {
            if let Some(field) = fields.next() {
                layout.child(field, Level::Application, setting.step(index));
            }
        });
    }

    /// Writes the terminals with their spacing, and has `hole` write each hole.
    fn items(
        &mut self,
        production: &Production,
        fields: &[Field],
        mut hole: impl FnMut(&mut Self, usize),
    ) {
        let slots = spacing::slots(production);
        self.node().level = if spacing::is_enclosed(&slots) { Level::Atom } else { Level::Term };
        if let Some(tex) = production.tex {
            self.push(Piece::Begin(Group::Template(tex)));
        }
        let mut index = 0;
        for (place, slot) in slots.iter().enumerate() {
            if place > 0 {
                let touches = spacing::touches(production, &slots, place);
                self.push(if touches { Piece::Touch } else { Piece::Space });
            }
            if let Some(text) = *slot {
                self.text(spacing::class(text), text);
                continue;
            }
            if production.tex.is_some() {
                let written = fields.get(index).and_then(|field| Some(field.written?.name));
                self.push(Piece::Begin(Group::Hole { index, written }));
                hole(self, index);
                self.push(Piece::End);
            } else {
                hole(self, index);
            }
            index += 1;
        }
        if production.tex.is_some() {
            self.push(Piece::End);
        }
    }

    fn braces(&mut self, production: &Production, hole: impl FnMut(&mut Self, usize)) {
        let slots = spacing::slots(production);
        let needs_quotes =
            slots.iter().flatten().any(|text| text.contains(['(', ')', '{', '}', '"', '`', '$']));
        self.bracket("{");
        self.source_items(&slots, needs_quotes, hole);
        self.bracket("}");
    }

    fn source_items(
        &mut self,
        slots: &[ShownItem],
        is_quoted: bool,
        mut hole: impl FnMut(&mut Self, usize),
    ) {
        let mut index = 0;
        for (place, slot) in slots.iter().enumerate() {
            if place > 0 {
                self.push(Piece::Space);
            }
            match *slot {
                Some(text) if is_quoted => self.text(spacing::class(text), format!("'{text}'")),
                Some(text) => self.text(spacing::class(text), text),
                None => {
                    hole(self, index);
                    index += 1;
                }
            }
        }
    }

    fn source_hole(&mut self, field: Part<'a>, setting: Setting<'a>) {
        let is_bare = match self.resolve(field, setting) {
            Part::Expr(Expr { kind, .. }) => {
                matches!(kind, ExprKind::Var(_) | ExprKind::Global(_) | ExprKind::Construct(..))
            }
            Part::Value(_) | Part::Pattern(_) => true,
        };
        if is_bare {
            self.child(field, Level::Atom, setting);
        } else {
            self.tuple(["(", ")"], field, setting);
        }
    }

    /// A production with blanks for its holes.
    pub fn shape(&mut self, production: &Production, setting: Setting<'a>) {
        let blank = |layout: &mut Self, _| layout.text(Class::Symbol, "_");
        if setting.is_source {
            self.braces(production, blank);
        } else {
            self.items(production, &[], blank);
        }
    }

    pub fn production(&mut self, variant: &'a Variant, setting: Setting<'a>) {
        let hole = |layout: &mut Self, index: usize| match variant.fields.get(index) {
            Some(Field { written: Some(stem), .. }) => {
                layout.text(Class::Metavariable(stem.tex), stem.name.as_str())
            }
            Some(Field { ty, .. }) => layout.child(ty, Level::Atom, setting),
            None => {}
        };
        match &variant.ctor.info().form {
            Form::Production(production) if spacing::slots(production).is_empty() => {
                self.text(Class::Operator, "ε")
            }
            Form::Production(production) if setting.is_source => {
                self.source_items(&spacing::slots(production), true, hole);
            }
            Form::Production(production) => self.items(production, &variant.fields, hole),
            Form::Tag { name, .. } => {
                self.text(Class::Tag, name.as_str());
                if let Some(field) = variant.fields.first() {
                    self.bracket("(");
                    self.types(field.ty.written_components(), setting);
                    self.bracket(")");
                }
            }
        }
    }
}
