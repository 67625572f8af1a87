//! Pictures in prose. They come from the notebook or from files beside it, never from the network.

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::{Host, PictureError};

/// About the width of a notebook's text on screen.
const LINE_PIXELS: f32 = 750.0;

pub struct Image {
    pub address: String,
    pub description: String,
    pub kind: Kind,
    pub bytes: Vec<u8>,
    /// From a `.tex` or `.typ` file.
    pub path: String,
    /// As a share of the line's, if the author gave one.
    pub width: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Png,
    Jpeg,
    Gif,
    Webp,
    Svg,
}

impl Kind {
    /// By its contents, so that naming some other file as a picture does not publish it.
    fn of(bytes: &[u8]) -> Option<Kind> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Some(Kind::Png),
            [0xFF, 0xD8, 0xFF, ..] => Some(Kind::Jpeg),
            [b'G', b'I', b'F', b'8', ..] => Some(Kind::Gif),
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some(Kind::Webp),
            _ => {
                let text =
                    str::from_utf8(bytes).ok()?.trim_matches(['\u{FEFF}', ' ', '\r', '\n', '\t']);
                (text.starts_with('<') && text.ends_with("</svg>")).then_some(Kind::Svg)
            }
        }
    }

    pub fn suits_latex(self) -> bool {
        matches!(self, Kind::Png | Kind::Jpeg)
    }

    pub fn extension(self) -> &'static str {
        match self {
            Kind::Png => "png",
            Kind::Jpeg => "jpeg",
            Kind::Gif => "gif",
            Kind::Webp => "webp",
            Kind::Svg => "svg",
        }
    }
}

pub fn load(
    address: &str,
    attachments: &Map<String, Value>,
    host: &dyn Host,
) -> Result<(Kind, Vec<u8>), PictureError> {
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
    Ok((Kind::of(&bytes).ok_or(PictureError::UnknownFormat)?, bytes))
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

/// Reads the `width` of an HTML image.
pub fn share_of_line(width: &str) -> Option<f32> {
    let (number, whole) = match width.strip_suffix('%') {
        Some(percent) => (percent, 100.0),
        None => (width.trim_end_matches("px"), LINE_PIXELS),
    };
    Some(number.parse::<f32>().ok().filter(|number| *number > 0.0)?.min(whole) / whole)
}

/// What shows in place of a picture that is left out.
pub fn stand_in(description: &str) -> String {
    format!("[{}]", if description.is_empty() { "picture" } else { description })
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
    pub(crate) fn add(&mut self, kind: Kind, bytes: &[u8]) -> Result<String, PictureError> {
        if self.is_for_latex && !kind.suits_latex() {
            return Err(PictureError::NotForLatex);
        }
        let digest = hex::encode(&Sha256::digest(bytes)[..6]);
        let path = format!("{}/{digest}.{}", self.folder, kind.extension());
        self.files.push((path.clone(), bytes.into()));
        Ok(path)
    }
}
