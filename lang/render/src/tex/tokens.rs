//! Reads TeX a token or an argument at a time.

/// The TeX that is still to be read.
pub struct Tokens<'a>(pub &'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    /// A command or one character.
    fn next(&mut self) -> Option<&'a str> {
        let first = |text: &str| text.chars().next().map(char::len_utf8);
        let length = match self.0.strip_prefix('\\') {
            Some(name) => match name.bytes().take_while(u8::is_ascii_alphabetic).count() {
                0 => 1 + first(name).unwrap_or(0),
                letters => 1 + letters,
            },
            None => first(self.0)?,
        };
        let token;
        (token, self.0) = self.0.split_at(length);
        Some(token)
    }
}

impl<'a> Tokens<'a> {
    pub fn eat(&mut self, sign: &str) -> bool {
        self.0.trim_start().strip_prefix(sign).inspect(|rest| self.0 = rest).is_some()
    }

    /// Everything before the next `end` that is not in braces.
    pub fn until(&mut self, end: &str) -> Option<&'a str> {
        let (start, mut depth) = (self.0, 0);
        loop {
            match self.next()? {
                token if token == end && depth == 0 => {
                    return Some(&start[..start.len() - self.0.len() - end.len()]);
                }
                "{" => depth += 1,
                "}" => depth -= 1,
                _ => {}
            }
        }
    }

    pub fn argument(&mut self) -> Option<&'a str> {
        self.0 = self.0.trim_start();
        if self.eat("{") { self.until("}") } else { self.next() }
    }

    pub fn optional(&mut self) -> Option<&'a str> {
        if self.eat("[") { self.until("]") } else { None }
    }

    /// The `[2ex]` after a line break. Anything else in brackets starts the next row.
    pub fn skip_row_spacing(&mut self) {
        let mut ahead = Tokens(self.0);
        let is_length = |text: &str| {
            let number = text.trim().trim_end_matches(|c: char| c.is_ascii_lowercase());
            number.len() + 2 == text.trim().len() && number.trim().parse::<f32>().is_ok()
        };
        if ahead.optional().is_some_and(is_length) {
            self.0 = ahead.0;
        }
    }
}
