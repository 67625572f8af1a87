//! The Jupyter wire protocol, one module per channel. It knows no language: see [`Language`].

mod cells;
mod control;
mod execute;
mod gate;
mod heartbeat;
mod history;
mod interpreter;
mod iopub;
mod language;
mod message;
mod parent;
mod progress;
mod router;
mod shell;
mod signature;
mod stdin;

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use jupyter_protocol::{ConnectionInfo, KernelInfoReply};
use tokio::task::LocalSet;

pub use cells::{Listing, Origin};
use gate::Gates;
use interpreter::Interpreter;
use iopub::Publisher;
pub use language::{Bundle, Completeness, Completions, Failure, Language, Monitor, Shown};
use message::Wire;
use router::Router;

pub const PROTOCOL_VERSION: &str = "5.5";

/// What the shell and control channels share.
struct Kernel {
    info: KernelInfoReply,
    monitor: Arc<dyn Monitor>,
    iopub: Publisher,
}

/// Serves front ends until one asks for a shutdown or the parent process goes.
///
/// `start` makes the language on the thread that will run it.
pub fn serve<L: Language>(
    connection_file: &Path,
    monitor: Arc<dyn Monitor>,
    start: impl FnOnce() -> L + Send + 'static,
) -> Result<(), String> {
    let connection = read_connection(connection_file)?;
    let wire = Rc::new(Wire::new(&connection)?);
    let interpreter = Interpreter::spawn(start)?;
    let runtime = crate::worker::runtime()?;
    let mut gates = Gates::new(&connection)?;
    let relays = LocalSet::new();
    relays.block_on(&runtime, async {
        let served = channels(&connection, &mut gates, wire, L::info(), monitor, interpreter).await;
        gates.drain().await;
        served
    })
}

fn read_connection(path: &Path) -> Result<ConnectionInfo, String> {
    let name = path.display();
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    serde_json::from_slice(&bytes)
        .map_err(|error| format!("{name} is not a Jupyter connection file: {error}"))
}

async fn channels(
    connection: &ConnectionInfo,
    gates: &mut Gates,
    wire: Rc<Wire>,
    info: KernelInfoReply,
    monitor: Arc<dyn Monitor>,
    interpreter: Interpreter,
) -> Result<(), String> {
    let signals = control::watch_signals(Arc::clone(&monitor))
        .map_err(|error| format!("cannot handle signals: {error}"))?;
    let shell = Router::new(gates.bind(connection.shell_port).await?, &wire);
    let control = Router::new(gates.bind(connection.control_port).await?, &wire);
    let stdin = Router::new(gates.bind(connection.stdin_port).await?, &wire);
    let heartbeat = gates.bind(connection.hb_port).await?;
    let (iopub, publishing) = iopub::open(gates.bind(connection.iopub_port).await?, &wire);
    let kernel = Kernel { info, monitor, iopub };
    let serving = async move {
        tokio::select! {
            () = shell::serve(shell, &kernel, interpreter) => {}
            () = control::serve(control, &kernel) => {}
            () = stdin::serve(stdin) => {}
            () = heartbeat::serve(heartbeat) => {}
            () = signals => {}
            () = parent::gone() => {}
        }
    };
    // Publishing ends once `kernel` is dropped and its last message is out.
    tokio::join!(serving, publishing);
    Ok(())
}

/// Writes to the server's log.
fn log(event: impl std::fmt::Display) {
    crate::exit::tell(format_args!("kernel: {event}"));
}
