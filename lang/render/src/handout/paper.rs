//! The page, which the PDF and the LaTeX file share.

use crate::Page;

/// In points.
pub const FONT_SIZE: f32 = 10.0;
const POINTS_PER_MM: f32 = 72.0 / 25.4;

/// In millimetres.
#[derive(Clone, Copy)]
pub struct Paper {
    pub name: &'static str,
    pub(crate) size: (f32, f32),
    /// At each side, and at the top and the bottom.
    pub(crate) margins: (f32, f32),
}

impl Paper {
    pub const ALL: [Paper; 5] = [
        Paper { name: "a4", size: (210.0, 297.0), margins: (28.0, 28.0) },
        Paper { name: "a5", size: (148.0, 210.0), margins: (15.0, 20.0) },
        Paper { name: "b5", size: (176.0, 250.0), margins: (19.0, 23.0) },
        Paper { name: "letter", size: (215.9, 279.4), margins: (31.0, 26.0) },
        Paper { name: "legal", size: (215.9, 355.6), margins: (31.0, 26.0) },
    ];

    pub fn named(name: &str) -> Option<Paper> {
        Paper::ALL.into_iter().find(|paper| paper.name.eq_ignore_ascii_case(name))
    }

    /// The area of the text.
    pub(crate) fn page(self) -> Page {
        let ems = |length: f32, margin: f32| (length - 2.0 * margin) * POINTS_PER_MM / FONT_SIZE;
        Page { width: ems(self.size.0, self.margins.0), height: ems(self.size.1, self.margins.1) }
    }
}
