//! A variable that names two binders, as in `({∀X.S}, {∀X.T})`, matches up to renaming.

use derivant_base::deep;
use derivant_core::{Path, Pattern, PatternKind, Var};

use crate::infer::Body;

impl Body<'_, '_> {
    /// Has a whole pattern rename the binders that it gives the variable of an earlier binder.
    pub fn aligned(&mut self, mut pattern: Pattern) -> Pattern {
        if self.is_trial() {
            return pattern;
        }
        let mut groups: Vec<(Var, Vec<Path>)> = Vec::new();
        visit_binders(&pattern, &mut Vec::new(), &mut |name, place| {
            let Some(var) = name.variable() else { return };
            if let PatternKind::Bind(_) = name.kind {
                self.binder_names.push(var);
            }
            match groups.iter_mut().find(|(known, _)| *known == var) {
                Some((_, places)) => places.push(place.to_vec()),
                None if self.binder_names.contains(&var) => {
                    groups.push((var, vec![place.to_vec()]))
                }
                None => {}
            }
        });
        // Outer binders come first, since renaming one may rename those inside it.
        for (_, places) in groups.into_iter().rev() {
            if places.len() > 1 || pattern.given_name(&places).is_some() {
                let span = pattern.span;
                pattern =
                    Pattern { kind: PatternKind::Aligned(places.into(), pattern.into()), span };
            }
        }
        pattern
    }
}

/// Visits the pattern for each binder's name, from left to right.
fn visit_binders(pattern: &Pattern, path: &mut Path, visit: &mut dyn FnMut(&Pattern, &[usize])) {
    for (hole, field) in pattern.fields().into_iter().enumerate() {
        path.push(hole);
        match pattern.bare().kind {
            PatternKind::Construct(ctor, _) if ctor.binder_at(hole).is_some() => visit(field, path),
            _ => deep(|| visit_binders(field, path, visit)),
        }
        path.pop();
    }
}
