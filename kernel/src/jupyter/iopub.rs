//! The iopub channel broadcasts outputs and status, and welcomes each new subscriber.

use std::rc::Rc;

use bytes::Bytes;
use jupyter_protocol::{IoPubWelcome, JupyterMessageContent};
use tokio::sync::mpsc;
use zeromq::{SocketRecv, SocketSend, XPubSocket, ZmqMessage};

use super::log;
use super::message::{Request, Wire};

/// Messages that may wait for the socket before publishers have to.
const QUEUE: usize = 16;

pub struct Publisher {
    queue: mpsc::Sender<ZmqMessage>,
    wire: Rc<Wire>,
}

impl Publisher {
    pub async fn publish(&self, parent: &Request, content: impl Into<JupyterMessageContent>) {
        let content = content.into();
        let topic = Bytes::from(content.message_type().to_owned());
        // The queue's reader outlives every publisher.
        let _ = self.queue.send(self.wire.encode(&[topic], Some(parent), content)).await;
    }
}

/// A publisher, and the task that sends its messages until it is dropped.
pub fn open(socket: XPubSocket, wire: &Rc<Wire>) -> (Publisher, impl Future<Output = ()> + use<>) {
    let (queue, queued) = mpsc::channel(QUEUE);
    (Publisher { queue, wire: Rc::clone(wire) }, serve(socket, queued, Rc::clone(wire)))
}

async fn serve(mut socket: XPubSocket, mut queued: mpsc::Receiver<ZmqMessage>, wire: Rc<Wire>) {
    loop {
        let message = tokio::select! {
            // The socket registers subscriptions only while it is read, so reading comes first.
            biased;
            event = socket.recv() => event.ok().and_then(|event| welcome(&event, &wire)),
            message = queued.recv() => match message {
                Some(message) => Some(message),
                None => return,
            },
        };
        if let Some(message) = message
            && let Err(error) = socket.send(message).await
        {
            log(error);
        }
    }
}

fn welcome(event: &ZmqMessage, wire: &Wire) -> Option<ZmqMessage> {
    const SUBSCRIBE: &[u8] = &[1];
    let topic = str::from_utf8(event.get(0)?.strip_prefix(SUBSCRIBE)?).ok()?;
    let content = JupyterMessageContent::IoPubWelcome(IoPubWelcome::new(topic.into()));
    Some(wire.encode(&[Bytes::from(topic.to_owned())], None, content))
}
