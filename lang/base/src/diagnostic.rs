use crate::{SourceId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// A warning about something that is often intended. It is shown on one quiet line.
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// A complaint as data; the session renders it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Stable and kebab-case: it appears in JSON records and after `@allow`.
    pub code: &'static str,
    pub message: String,
    /// Where it points; the text under the carets may be empty.
    pub primary: Label,
    pub secondary: Vec<Label>,
    pub help: Vec<String>,
}

impl Diagnostic {
    /// An error that has no place and no words yet.
    pub const fn coded(code: &'static str) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code,
            message: String::new(),
            primary: Label {
                span: Span { source: SourceId(0), start: 0, end: 0 },
                text: String::new(),
            },
            secondary: Vec::new(),
            help: Vec::new(),
        }
    }

    #[must_use]
    pub fn at(mut self, span: Span) -> Diagnostic {
        self.primary.span = span;
        self
    }

    #[must_use]
    pub fn severity(self, severity: Severity) -> Diagnostic {
        Diagnostic { severity, ..self }
    }

    /// Sets the message.
    #[must_use]
    pub fn says(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), ..self }
    }

    /// Sets the text under the carets.
    #[must_use]
    pub fn label(mut self, text: impl Into<String>) -> Diagnostic {
        self.primary.text = text.into();
        self
    }

    /// Points at a second place, if there is one.
    #[must_use]
    pub fn also(mut self, span: impl Into<Option<Span>>, text: impl Into<String>) -> Diagnostic {
        self.secondary.extend(span.into().map(|span| Label { span, text: text.into() }));
        self
    }

    #[must_use]
    pub fn help(mut self, text: impl Into<String>) -> Diagnostic {
        self.help.push(text.into());
        self
    }

    /// Adds any number of lines of help, as from an `Option` or a list.
    #[must_use]
    pub fn helps(self, texts: impl IntoIterator<Item: Into<String>>) -> Diagnostic {
        texts.into_iter().fold(self, Diagnostic::help)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
