//! The page, which the PDF and the LaTeX file share.

use derivant_render::Page;

/// In points.
pub const FONT_SIZE: f32 = 10.0;
const POINTS_PER_MM: f32 = 72.0 / 25.4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Paper {
    #[default]
    A4,
    A5,
    B5,
    Letter,
    Legal,
}

/// In millimetres.
pub struct Sheet {
    pub width: f32,
    pub height: f32,
    pub side_margin: f32,
    /// At the top and at the bottom.
    pub end_margin: f32,
}

impl Paper {
    pub fn sheet(self) -> Sheet {
        let (width, height, side_margin, end_margin) = match self {
            Paper::A4 => (210.0, 297.0, 28.0, 28.0),
            Paper::A5 => (148.0, 210.0, 15.0, 20.0),
            Paper::B5 => (176.0, 250.0, 19.0, 23.0),
            Paper::Letter => (215.9, 279.4, 31.0, 26.0),
            Paper::Legal => (215.9, 355.6, 31.0, 26.0),
        };
        Sheet { width, height, side_margin, end_margin }
    }

    /// The area of the text.
    pub fn page(self) -> Page {
        let Sheet { width, height, side_margin, end_margin } = self.sheet();
        let ems = |millimetres: f32| millimetres * POINTS_PER_MM / FONT_SIZE;
        Page { width: ems(width - 2.0 * side_margin), height: ems(height - 2.0 * end_margin) }
    }
}
