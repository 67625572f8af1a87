//! The heartbeat channel echoes what it is sent.

use zeromq::{RouterSocket, SocketRecv, SocketSend};

/// A router that returns the whole envelope serves REQ and DEALER clients alike.
pub async fn serve(mut socket: RouterSocket) {
    loop {
        match socket.recv().await {
            Ok(ping) => drop(socket.send(ping).await),
            Err(_) => tokio::task::yield_now().await,
        }
    }
}
