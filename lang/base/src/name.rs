use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

/// Interned text: one word wide, compared by address, ordered by its text.
#[derive(Clone, Copy)]
pub struct Name(&'static Entry);

#[repr(align(8))]
struct Entry {
    text: Box<str>,
    // Hashing the text's hash, not the address, keeps iteration order the same in every run.
    hash: u64,
}

static TABLE: LazyLock<Mutex<FxHashMap<&'static str, Name>>> = LazyLock::new(Mutex::default);

impl Name {
    pub fn new(text: &str) -> Name {
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(name) = table.get(text) {
            return *name;
        }
        let mut hasher = rustc_hash::FxHasher::default();
        text.hash(&mut hasher);
        let entry = Entry { text: text.into(), hash: hasher.finish() };
        let name = Name(Box::leak(Box::new(entry)));
        table.insert(name.as_str(), name);
        name
    }

    #[inline]
    pub fn as_str(self) -> &'static str {
        &self.0.text
    }

    /// An 8-aligned address that identifies this name, for packing into a tagged word.
    #[inline]
    pub fn to_address(self) -> usize {
        std::ptr::from_ref(self.0).expose_provenance()
    }

    /// # Safety
    /// `address` must come from [`Name::to_address`].
    #[inline]
    pub unsafe fn from_address(address: usize) -> Name {
        // SAFETY: entries are leaked, so the address of one stays valid.
        Name(unsafe { &*std::ptr::with_exposed_provenance(address) })
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Name {
        Name::new(text)
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}
