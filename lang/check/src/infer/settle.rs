//! Writes into finished code what inference has found out about its types.

use derivant_base::limits::TYPE_NODES;
use derivant_core::walk::PartMut;
use derivant_core::{Expr, Type};
use rustc_hash::FxHashMap;

use super::Body;
use super::unify::Unknowns;

impl Body<'_, '_> {
    /// For code whose types nothing later can add to.
    pub fn finish_types<'p>(&self, code: impl IntoIterator<Item = PartMut<'p>>) {
        let mut settler = Settler { unknowns: &self.unknowns, done: FxHashMap::default() };
        // Keep the old types alive, so that their addresses cannot be reused by others.
        let mut replaced = Vec::new();
        for part in code.into_iter().filter(|_| !self.is_trial()) {
            part.rewrite_exprs(&mut |expr| {
                let old = Box::new(std::mem::replace(&mut expr.ty, Type::ANY));
                expr.ty = settler.ty(&old).0;
                replaced.push(old);
            });
        }
    }

    pub fn finished(&self, mut code: Expr) -> Expr {
        self.finish_types([PartMut::Expr(&mut code)]);
        code
    }
}

/// The types of a body's expressions share most of their parts, so each part is settled once.
struct Settler<'u> {
    unknowns: &'u Unknowns,
    done: FxHashMap<*const Type, (Type, usize)>,
}

impl Settler<'_> {
    /// With its size as a tree. One that is too large to walk is given up.
    fn ty(&mut self, ty: &Type) -> (Type, usize) {
        let ty = self.unknowns.follow(ty);
        if ty.parts().next().is_none() || matches!(ty, Type::Alias(_, given, _) if given.is_empty())
        {
            return (ty.clone(), 1);
        }
        if let Some(done) = self.done.get(&std::ptr::from_ref(ty)) {
            return done.clone();
        }
        let mut size = 1;
        let settled = ty.map_parts(|part| {
            let (part, own) = self.ty(part);
            size += own;
            part
        });
        let done = if size > TYPE_NODES { (Type::ANY, 1) } else { (settled, size) };
        self.done.insert(std::ptr::from_ref(ty), done.clone());
        done
    }
}
