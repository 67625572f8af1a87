//! Renames binders so that a pattern which gives them one variable can match.

use derivant_base::{Halt, Name, deep};

use super::walk::rebuild;
use super::{Conventions, Variable};
use crate::{Path, Value};

impl Conventions {
    /// An equal value in which the binders at these places have one name, if there is such a value.
    /// The name is `given`, or else that of the first binder unless another would capture it.
    pub fn align(
        &self,
        value: &Value,
        places: &[Path],
        given: Option<Name>,
    ) -> Result<Value, Halt> {
        let binders = places.iter().map(|place| binder_at(value, place));
        let Some(binders) = binders.collect::<Option<Vec<_>>>() else { return Ok(value.clone()) };
        let Some(mut name) = given.or(binders.first().map(|(_, name)| *name)) else {
            return Ok(value.clone());
        };
        let others: Vec<&Value> =
            binders.iter().filter(|(_, own)| *own != name).map(|(node, _)| *node).collect();
        if others.is_empty() {
            return Ok(value.clone());
        }
        if given.is_none() && self.avoiding(&others)?.is_used(name) {
            name = self.fresh(name, value)?;
        }
        places.iter().try_fold(value.clone(), |value, place| self.rename_at(&value, place, name))
    }

    fn rename_at(&self, value: &Value, place: &[usize], name: Name) -> Result<Value, Halt> {
        let renamed = match *place {
            [] => None,
            [hole] => self.rename_binder(value, hole, name)?,
            [field, ref rest @ ..] => {
                let part = deep(|| self.rename_at(&value.parts()[field], rest, name))?;
                rebuild(value, |other, _| (other == field).then(|| part.clone()))
            }
        };
        Ok(renamed.unwrap_or_else(|| value.clone()))
    }

    /// `None` if the new name would capture.
    fn rename_binder(&self, node: &Value, hole: usize, name: Name) -> Result<Option<Value>, Halt> {
        let binder = node.ctor().and_then(|ctor| ctor.binder_at(hole));
        let Some((binder, old)) = binder.zip(node.parts()[hole].as_symbol()) else {
            return Ok(None);
        };
        let mut fields = node.parts().to_vec();
        fields[hole] = Value::symbol(name);
        for &inner in &binder.scope {
            let named = Variable::at(node, inner);
            if Variable::bound_by(binder, node).any(|bound| Some(bound) == named) {
                fields[inner] = Value::symbol(name);
            } else if let Some(part) = self.rename(&fields[inner], (old, &binder.sorts), name)? {
                fields[inner] = part;
            }
        }
        Ok(node.ctor().map(|ctor| Value::construct(ctor, fields)).filter(|it| it == node))
    }
}

/// The production at a place, and the name that it binds there.
fn binder_at<'v>(value: &'v Value, place: &[usize]) -> Option<(&'v Value, Name)> {
    let (hole, way) = place.split_last()?;
    let node = way.iter().try_fold(value, |whole, field| whole.parts().get(*field))?;
    node.ctor()?.binder_at(*hole)?;
    Some((node, node.parts()[*hole].as_symbol()?))
}
