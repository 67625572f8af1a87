//! The thread on which a session runs.

use std::sync::Arc;
use std::time::Duration;

use derivant_base::watch::Signals;
use tokio::runtime::Runtime;
use tokio::sync::oneshot;

use crate::exit::{Exit, Outcome};

/// Address space only: a page costs memory once it is touched.
const STACK_BYTES: usize = 256 << 20;
/// How long an interrupted job has to report before the process ends without it.
const GRACE: Duration = Duration::from_secs(1);

pub fn spawn(job: impl FnOnce() + Send + 'static) -> Result<(), String> {
    let thread = std::thread::Builder::new().name("session".into()).stack_size(STACK_BYTES);
    thread.spawn(job).map(drop).map_err(|error| format!("cannot start a thread: {error}"))
}

/// A runtime for the main thread, which handles sockets and signals.
pub fn runtime() -> Result<Runtime, String> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(|error| format!("cannot start the event loop: {error}"))
}

/// Runs a command's job on the worker thread, and passes Ctrl-C on to it.
pub fn interruptible(job: impl FnOnce(Arc<Signals>) -> Outcome + Send + 'static) -> Outcome {
    let signals = Arc::new(Signals::default());
    let shared = Arc::clone(&signals);
    let (finish, mut finished) = oneshot::channel();
    runtime()?.block_on(async {
        let outcome = async {
            spawn(move || drop(finish.send(job(shared))))?;
            (&mut finished).await.unwrap_or_else(|_| Err("stopped by an internal error".into()))
        };
        tokio::select! {
            // The handler is in place before the job starts.
            biased;
            Ok(()) = tokio::signal::ctrl_c() => {}
            outcome = outcome => return outcome,
        }
        signals.interrupt();
        let _ = tokio::time::timeout(GRACE, finished).await;
        Ok(Exit::Interrupted)
    })
}
