//! The control channel and process signals: what must work while a cell runs.

use std::io;
use std::sync::Arc;

use jupyter_protocol::{
    InterruptReply, JupyterMessageContent, ShutdownReply, ShutdownRequest, Status,
};
use serde_json::json;

use super::message::Request;
use super::router::Router;
use super::{Failure, Kernel, Monitor};

/// Ends once it has answered a shutdown request.
pub async fn serve(mut router: Router, kernel: &Kernel) {
    loop {
        let request = router.receive().await;
        kernel.iopub.publish(&request, Status::busy()).await;
        let reply = answer(&request, kernel).await;
        let is_last = is_shutdown(&reply);
        router.reply(&request, reply).await;
        kernel.iopub.publish(&request, Status::idle()).await;
        if is_last {
            return;
        }
    }
}

/// Answers the requests that need no language. Older clients send these on the shell channel.
pub async fn answer(request: &Request, kernel: &Kernel) -> Result<JupyterMessageContent, Failure> {
    match request.kind.as_str() {
        "kernel_info_request" => Ok(kernel.info.clone().into()),
        "interrupt_request" => {
            kernel.monitor.interrupt();
            Ok(InterruptReply::new().into())
        }
        "shutdown_request" => {
            let ShutdownRequest { restart } = request.content(json!({ "restart": false }))?;
            kernel.monitor.interrupt();
            let reply = ShutdownReply { restart, ..ShutdownReply::default() };
            kernel.iopub.publish(request, reply.clone()).await;
            Ok(reply.into())
        }
        _ => Err(request.unsupported()),
    }
}

pub fn is_shutdown(reply: &Result<JupyterMessageContent, Failure>) -> bool {
    matches!(reply, Ok(JupyterMessageContent::ShutdownReply(_)))
}

/// Turns Ctrl-C into an interrupt from now on. The future ends when the process is told to.
pub fn watch_signals(monitor: Arc<dyn Monitor>) -> io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let (mut interrupt, mut terminate) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?)
    };
    #[cfg(windows)]
    let (mut interrupt, mut terminate) =
        (tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_close()?);
    Ok(async move {
        loop {
            tokio::select! {
                _ = interrupt.recv() => monitor.interrupt(),
                _ = terminate.recv() => return,
            }
        }
    })
}
