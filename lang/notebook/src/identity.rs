//! How Derivant introduces itself to Jupyter.

use serde_json::{Value, json};

/// Names the kernelspec, the language, its highlighters and its fenced blocks.
pub const NAME: &str = "derivant";
pub const DISPLAY_NAME: &str = "Derivant";
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// As a notebook's metadata names the kernel.
pub fn kernelspec() -> Value {
    json!({ "display_name": DISPLAY_NAME, "language": NAME, "name": NAME })
}

pub fn language_info() -> Value {
    json!({
        "name": NAME,
        "version": VERSION,
        "mimetype": "text/x-derivant",
        "file_extension": ".sem",
        "pygments_lexer": NAME,
        "codemirror_mode": NAME,
    })
}
