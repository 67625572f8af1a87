//! Stands between clients and the `zeromq` sockets.
//!
//! That crate allocates whatever length a frame declares, before any signature is checked, and
//! waits for ever on a subscriber that has stopped reading. So its sockets listen in private,
//! and each public connection is relayed to them within limits.

mod relay;
mod transport;

use std::io;
use std::time::Duration;

use jupyter_protocol::ConnectionInfo;
use tokio::sync::watch;
use tokio::task::{JoinSet, spawn_local};
use zeromq::{Endpoint, Socket};

use super::log;
use relay::relay;
use transport::{Listener, Private};

/// How long the last replies may take to leave at shutdown.
const LINGER: Duration = Duration::from_millis(500);
/// The pause after a failed `accept`, which usually means that descriptors have run out.
const BACK_OFF: Duration = Duration::from_millis(100);

pub struct Gates {
    connection: ConnectionInfo,
    private: Private,
    listeners: JoinSet<()>,
    /// Says whether the kernel is closing. Every open relay holds a receiver.
    relays: watch::Sender<bool>,
}

impl Gates {
    pub fn new(connection: &ConnectionInfo) -> Result<Gates, String> {
        let private = Private::new()
            .map_err(|error| format!("cannot make a folder for the kernel's sockets: {error}"))?;
        let (listeners, relays) = Default::default();
        Ok(Gates { connection: connection.clone(), private, listeners, relays })
    }

    /// A socket that clients reach at `port`.
    pub async fn bind<S: Socket>(&mut self, port: u16) -> Result<S, String> {
        let ConnectionInfo { transport, ip, .. } = &self.connection;
        let failed = |error| format!("cannot listen on {transport}://{ip}, port {port}: {error}");
        let mut socket = S::new();
        let inner = socket.bind(&self.private.endpoint(port)).await;
        let inner = inner.map_err(io::Error::other).map_err(failed)?;
        let listener = Listener::bind(transport, ip, port).await.map_err(failed)?;
        self.listeners.spawn_local(admit(listener, inner, self.relays.clone()));
        Ok(socket)
    }

    /// Waits for what the sockets sent before they were dropped: sending only enqueues.
    pub async fn drain(mut self) {
        self.listeners.shutdown().await;
        self.relays.send_replace(true);
        let _ = tokio::time::timeout(LINGER, self.relays.closed()).await;
    }
}

async fn admit(listener: Listener, inner: Endpoint, relays: watch::Sender<bool>) {
    loop {
        let ends = async { Ok((listener.accept().await?, transport::connect(&inner).await?)) };
        match ends.await {
            Ok((client, socket)) => drop(spawn_local(relay(client, socket, relays.subscribe()))),
            io::Result::Err(error) => {
                log(format_args!("cannot accept a connection: {error}"));
                tokio::time::sleep(BACK_OFF).await;
            }
        }
    }
}
