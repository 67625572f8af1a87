use derivant_base::deep;
use derivant_core::Value;
use rustc_hash::FxHashSet;

/// Makes the equal parts of many values one node, so that they are small and compare quickly.
#[derive(Default)]
pub struct Interner {
    parts: FxHashSet<Value>,
}

impl Interner {
    /// An equal value that shares what it can with earlier ones. Its outermost node is not
    /// remembered, as the caller keeps a table of whole values.
    pub fn intern(&mut self, value: Value) -> Value {
        value.with_equal_parts(|part| self.part(part))
    }

    fn part(&mut self, value: Value) -> Value {
        // Equal terms with binders may differ in their names, which the user will want to see.
        if value.address().is_none() || value.has_binders() {
            return value;
        }
        if let Some(known) = self.parts.get(&value) {
            return known.clone();
        }
        let value = deep(|| self.intern(value));
        self.parts.insert(value.clone());
        value
    }
}
