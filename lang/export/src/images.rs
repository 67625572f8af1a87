//! Pictures in prose. They come from the notebook or from files beside it, never from the network.

use base64::prelude::{BASE64_STANDARD, Engine};
use derivant_render::PictureKind;
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::{Host, PictureError};

pub fn load(
    address: &str,
    attachments: &Map<String, Value>,
    host: &dyn Host,
) -> Result<(PictureKind, Vec<u8>), PictureError> {
    let decoded = percent_decode_str(address).decode_utf8_lossy();
    let bytes = match decoded.split_once(':') {
        Some(("attachment", name)) => {
            attached(name, attachments).ok_or(PictureError::NoAttachment)?
        }
        Some(("data", data)) => unpacked(data.split_once(',').map_or("", |(_, data)| data)),
        Some(("http" | "https", _)) => return Err(PictureError::OnNetwork),
        _ if decoded.contains(':') || decoded.starts_with(['/', '\\']) => {
            return Err(PictureError::NotRelative);
        }
        _ => host.picture(&decoded).map_err(PictureError::Unreadable)?,
    };
    Ok((PictureKind::of(&bytes).ok_or(PictureError::UnknownFormat)?, bytes))
}

fn attached(name: &str, attachments: &Map<String, Value>) -> Option<Vec<u8>> {
    let formats = attachments.get(name)?.as_object()?;
    let (_, data) = formats.iter().find(|(format, _)| format.starts_with("image/"))?;
    let lines = data.as_array().map_or(std::slice::from_ref(data), Vec::as_slice);
    Some(unpacked(&lines.iter().filter_map(Value::as_str).collect::<String>()))
}

/// Base 64, or else the text itself, as an SVG may be.
fn unpacked(data: &str) -> Vec<u8> {
    BASE64_STANDARD.decode(data.replace(char::is_whitespace, "")).unwrap_or_else(|_| data.into())
}

/// The files that a `.tex` or `.typ` file refers to.
pub struct Gallery {
    folder: String,
    is_for_latex: bool,
    /// Each with its path from the document.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Gallery {
    /// For the document with this name. The folder's name is one that TeX reads as it is.
    pub fn new(stem: &str, is_for_latex: bool) -> Gallery {
        let folder = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-") + "_files";
        Gallery { folder, is_for_latex, files: Vec::new() }
    }

    /// Gives the picture's path. It is named by its contents, so it replaces no other.
    pub(crate) fn add(&mut self, kind: PictureKind, bytes: &[u8]) -> Result<String, PictureError> {
        if self.is_for_latex && !kind.suits_latex() {
            return Err(PictureError::NotForLatex);
        }
        let digest = hex::encode(&Sha256::digest(bytes)[..6]);
        let path = format!("{}/{digest}.{}", self.folder, kind.extension());
        self.files.push((path.clone(), bytes.into()));
        Ok(path)
    }
}
