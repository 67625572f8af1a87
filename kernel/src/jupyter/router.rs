//! A socket that receives requests and sends replies: shell, control and stdin.

use std::rc::Rc;

use jupyter_protocol::JupyterMessageContent;
use zeromq::{RouterSocket, SocketRecv, SocketSend};

use super::message::{Request, Wire};
use super::{Failure, log};

pub struct Router {
    socket: RouterSocket,
    wire: Rc<Wire>,
}

impl Router {
    pub fn new(socket: RouterSocket, wire: &Rc<Wire>) -> Router {
        Router { socket, wire: Rc::clone(wire) }
    }

    /// The next good message. Bad ones are logged and dropped.
    pub async fn receive(&mut self) -> Request {
        loop {
            match self.socket.recv().await.map(|message| self.wire.decode(message)) {
                Ok(Ok(request)) => return request,
                Ok(Err(fault)) => log(format_args!("ignored a message because {fault}")),
                Err(error) => log(error),
            }
            tokio::task::yield_now().await;
        }
    }

    pub async fn reply(
        &mut self,
        request: &Request,
        reply: Result<JupyterMessageContent, Failure>,
    ) {
        if let Some(content) = reply.map_or_else(|failure| request.refusal(failure), Some) {
            // This fails only when the client has gone.
            let _ =
                self.socket.send(self.wire.encode(&request.route, Some(request), content)).await;
        }
    }
}
