use derivant_render::{Block, Document, Text, Tone};
use serde_json::{Map, Value as Json};

/// What a query answers: a document for people and a record for programs.
#[derive(Clone, Debug)]
pub struct Answer {
    pub kind: &'static str,
    pub fields: Map<String, Json>,
    pub document: Document,
    /// Why it fails its cell, if it does.
    pub failure: Option<String>,
}

impl Answer {
    pub fn new(kind: &'static str, document: impl Into<Document>) -> Answer {
        Answer { kind, fields: Map::new(), document: document.into(), failure: None }
    }

    /// One that opens with a banner, and has the banner's word for its outcome.
    pub fn headed(kind: &'static str, tone: Tone, summary: impl Into<Text>) -> Answer {
        Answer::new(kind, vec![tone.banner(summary)]).with("outcome", tone.word())
    }

    #[must_use]
    pub fn then(mut self, blocks: impl IntoIterator<Item = Block>) -> Answer {
        self.document.extend(blocks);
        self
    }

    #[must_use]
    pub fn with_some(self, field: &str, value: Option<impl Into<Json>>) -> Answer {
        value.into_iter().fold(self, |answer, value| answer.with(field, value))
    }

    #[must_use]
    pub fn with(mut self, field: &str, value: impl Into<Json>) -> Answer {
        self.fields.insert(field.into(), value.into());
        self
    }

    #[must_use]
    pub fn failing(self, message: impl Into<String>) -> Answer {
        Answer { failure: Some(message.into()), ..self }
    }

    /// Its line of `--json` output.
    pub fn record(&self) -> Json {
        let kind = ("kind".to_owned(), self.kind.into());
        Json::Object(std::iter::once(kind).chain(self.fields.clone()).collect())
    }
}
