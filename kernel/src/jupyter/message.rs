//! Messages to frames and back.

use bytes::Bytes;
use jupyter_protocol::{
    ConnectionInfo, Header, JupyterMessage, JupyterMessageContent, Media, MediaType, ReplyError,
    UnknownMessage,
};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use uuid::Uuid;
use zeromq::ZmqMessage;

use super::signature::{self, Signer};
use super::{Bundle, Failure, PROTOCOL_VERSION};

const DELIMITER: &[u8] = b"<IDS|MSG>";

/// A message whose signature and header are good. Its content may still be wrong.
pub struct Request {
    pub kind: String,
    /// The client that sent it.
    pub session: String,
    pub metadata: Value,
    pub route: Vec<Bytes>,
    /// As it was sent, so that replies quote it exactly.
    header: Bytes,
    content: Bytes,
}

impl Request {
    /// The content, with `defaults` for the fields that clients leave out or send as null.
    pub fn content<T: DeserializeOwned>(&self, mut defaults: Value) -> Result<T, Failure> {
        let malformed =
            |error| Failure::new("BadRequest", &format!("malformed {}: {error}", self.kind));
        let fields: Map<String, Value> =
            serde_json::from_slice(&self.content).map_err(malformed)?;
        for (name, value) in fields.into_iter().filter(|(_, value)| !value.is_null()) {
            defaults[name] = value;
        }
        serde_json::from_value(defaults).map_err(malformed)
    }

    /// An error reply, or nothing for a message that is not a request.
    pub fn refusal(&self, failure: Failure) -> Option<JupyterMessageContent> {
        let msg_type = format!("{}_reply", self.kind.strip_suffix("_request")?);
        let mut content = json!(reply_error(failure));
        content["status"] = "error".into();
        Some(JupyterMessageContent::UnknownMessage(UnknownMessage { msg_type, content }))
    }

    pub fn unsupported(&self) -> Failure {
        Failure::new("BadRequest", &format!("this kernel does not support {}", self.kind))
    }
}

pub struct Wire {
    signer: Box<dyn Signer>,
    session: String,
}

impl Wire {
    pub fn new(connection: &ConnectionInfo) -> Result<Wire, String> {
        let signer = signature::signer(&connection.signature_scheme, &connection.key)?;
        Ok(Wire { signer, session: Uuid::new_v4().to_string() })
    }

    pub fn decode(&self, message: ZmqMessage) -> Result<Request, &'static str> {
        let frames = message.into_vec();
        let delimiter = frames.iter().position(|frame| frame == DELIMITER);
        let (route, body) = frames.split_at(delimiter.ok_or("it has no delimiter")?);
        let [_, signature, header, parent, metadata, content, ..] = body else {
            return Err("it has too few frames");
        };
        if !self.signer.verify(&[header, parent, metadata, content], signature) {
            return Err("its signature is wrong");
        }
        let fields: Value = serde_json::from_slice(header).map_err(|_| "its header is not JSON")?;
        Ok(Request {
            kind: fields["msg_type"].as_str().ok_or("its header has no msg_type")?.into(),
            session: fields["session"].as_str().unwrap_or_default().into(),
            metadata: serde_json::from_slice(metadata).unwrap_or_default(),
            route: route.to_vec(),
            header: header.clone(),
            content: content.clone(),
        })
    }

    /// `route` is the client's identity for a reply, and the topic for a broadcast.
    pub fn encode(
        &self,
        route: &[Bytes],
        parent: Option<&Request>,
        content: JupyterMessageContent,
    ) -> ZmqMessage {
        let message = JupyterMessage::new(content, None);
        let header = Header {
            username: "kernel".into(),
            session: self.session.clone(),
            version: PROTOCOL_VERSION.into(),
            ..message.header
        };
        let empty = Bytes::from_static(b"{}");
        let parts = [
            Bytes::from(json!(header).to_string()),
            parent.map_or(&empty, |parent| &parent.header).clone(),
            empty,
            Bytes::from(json!(message.content).to_string()),
        ];
        let signature = self.signer.sign(&parts.each_ref().map(|part| &part[..]));
        let mut frames = ZmqMessage::from(Bytes::from_static(DELIMITER));
        route.iter().rev().for_each(|frame| frames.push_front(frame.clone()));
        frames.push_back(signature.into());
        parts.into_iter().for_each(|part| frames.push_back(part));
        frames
    }
}

pub fn media(bundle: Bundle) -> Media {
    Media::new(bundle.into_iter().map(MediaType::Other).collect())
}

pub fn reply_error(failure: Failure) -> ReplyError {
    ReplyError { ename: failure.name, evalue: failure.message, traceback: failure.traceback }
}
