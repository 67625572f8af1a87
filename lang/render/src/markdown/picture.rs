//! Pictures in prose.

/// About the width of a notebook's text on screen.
const LINE_PIXELS: f32 = 750.0;

pub struct Picture {
    pub kind: PictureKind,
    pub bytes: Vec<u8>,
    /// From a `.tex` or `.typ` file.
    pub path: String,
}

/// A picture in its place.
pub struct Image {
    pub address: String,
    pub description: String,
    pub picture: Picture,
    /// As a share of the line's, if the author gave one.
    pub width: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureKind {
    Png,
    Jpeg,
    Gif,
    Webp,
    Svg,
}

impl PictureKind {
    /// By its contents, so that naming some other file as a picture does not publish it.
    pub fn of(bytes: &[u8]) -> Option<PictureKind> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Some(PictureKind::Png),
            [0xFF, 0xD8, 0xFF, ..] => Some(PictureKind::Jpeg),
            [b'G', b'I', b'F', b'8', ..] => Some(PictureKind::Gif),
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
                Some(PictureKind::Webp)
            }
            _ => {
                let text =
                    str::from_utf8(bytes).ok()?.trim_matches(['\u{FEFF}', ' ', '\r', '\n', '\t']);
                (text.starts_with('<') && text.ends_with("</svg>")).then_some(PictureKind::Svg)
            }
        }
    }

    pub fn suits_latex(self) -> bool {
        matches!(self, PictureKind::Png | PictureKind::Jpeg)
    }

    pub fn extension(self) -> &'static str {
        match self {
            PictureKind::Png => "png",
            PictureKind::Jpeg => "jpeg",
            PictureKind::Gif => "gif",
            PictureKind::Webp => "webp",
            PictureKind::Svg => "svg",
        }
    }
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
