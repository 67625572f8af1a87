//! A handout's Typst source, and how to leave out of it what Typst rejects.

use std::ops::Range;

#[derive(Default)]
pub struct TypstSource {
    pub text: String,
    /// Where the definitions end and the document starts.
    pub(super) body: usize,
    pub(super) risks: Vec<Risk>,
}

/// Something that Typst may reject.
pub struct Risk {
    pub what: Risky,
    pub cell: usize,
    pub(super) range: Range<usize>,
    pub(super) fallback: String,
}

#[derive(Clone)]
pub enum Risky {
    Formula { source: String },
    Picture { address: String },
}

type Compile<'a, E> = &'a dyn Fn(&str) -> Result<Vec<u8>, E>;

impl TypstSource {
    /// The PDF, and the formulas and pictures that gave way to their fallbacks.
    pub fn compile_what_it_can<E>(
        &self,
        compile: Compile<E>,
        is_rejection: fn(&E) -> bool,
    ) -> Result<(Vec<u8>, Vec<&Risk>), E> {
        match compile(&self.text) {
            Err(error) if is_rejection(&error) && !self.risks.is_empty() => {}
            outcome => return Ok((outcome?, Vec::new())),
        }
        compile(&self.text[..self.body])?;
        let rejected = self.rejected(&self.risks, compile, is_rejection)?;
        let mut text = self.text.clone();
        for risk in rejected.iter().rev() {
            text.replace_range(risk.range.clone(), &risk.fallback);
        }
        Ok((compile(&text)?, rejected))
    }

    /// Searches by halves, which needs no reading of Typst's messages.
    fn rejected<'r, E>(
        &self,
        risks: &'r [Risk],
        compile: Compile<E>,
        is_rejection: fn(&E) -> bool,
    ) -> Result<Vec<&'r Risk>, E> {
        let trials = risks.iter().flat_map(|risk| [&self.text[risk.range.clone()], "\n\n"]);
        let trial: String = [&self.text[..self.body]].into_iter().chain(trials).collect();
        match (compile(&trial), risks) {
            (Ok(_), _) => Ok(Vec::new()),
            (Err(error), _) if !is_rejection(&error) => Err(error),
            (Err(_), [] | [_]) => Ok(risks.iter().collect()),
            (Err(_), _) => {
                let (front, back) = risks.split_at(risks.len() / 2);
                let among = |half| self.rejected(half, compile, is_rejection);
                Ok([among(front)?, among(back)?].concat())
            }
        }
    }
}
