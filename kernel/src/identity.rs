//! How Derivant introduces itself to Jupyter.

use jupyter_protocol::{CodeMirrorMode, KernelInfoReply, LanguageInfo, ReplyStatus};
use serde_json::{Value, json};

/// Names the kernelspec, the language, its highlighters and its fenced blocks.
pub const NAME: &str = "derivant";
pub const DISPLAY_NAME: &str = "Derivant";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// As a notebook's metadata names the kernel.
pub fn kernelspec() -> Value {
    json!({ "display_name": DISPLAY_NAME, "language": NAME, "name": NAME })
}

pub fn language_info() -> LanguageInfo {
    LanguageInfo {
        name: NAME.into(),
        version: VERSION.into(),
        mimetype: Some("text/x-derivant".into()),
        file_extension: Some(".sem".into()),
        pygments_lexer: Some(NAME.into()),
        codemirror_mode: Some(CodeMirrorMode::Simple(NAME.into())),
        nbconvert_exporter: None,
    }
}

pub fn kernel_info() -> KernelInfoReply {
    KernelInfoReply {
        status: ReplyStatus::Ok,
        protocol_version: crate::jupyter::PROTOCOL_VERSION.into(),
        implementation: NAME.into(),
        implementation_version: VERSION.into(),
        language_info: language_info(),
        banner: format!("{DISPLAY_NAME} {VERSION}: operational semantics that runs"),
        help_links: Vec::new(),
        debugger: false,
        error: None,
    }
}
