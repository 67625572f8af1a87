//! Any cell can be checked, analysed, run on a little fuel and shown, with no internal fault and
//! no type error at run time. A form feed starts the next cell.

#![no_main]

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use derivant_base::watch::Signals;
use derivant_base::{Limits, Meter};
use derivant_session::{Cell, Files, Imported, Output, Session};

#[global_allocator]
static ALLOCATOR: Meter<std::alloc::System> = Meter(std::alloc::System);

const LIMITS: Limits = Limits { fuel: 300, depth: 100, states: 30, memory: 64, tests: 10, seed: 0 };

/// A cell may raise its own limits, so a slow one is interrupted. If that goes unheard, the fuzzer
/// reports a timeout.
const PATIENCE: Duration = Duration::from_secs(1);

struct NoFiles;

impl Files for NoFiles {
    fn import(&mut self, path: &str, _: Option<&str>) -> Result<Imported, String> {
        Err(format!("there is no file {path}"))
    }
}

fn examine(output: Output) {
    let plain = match output {
        Output::Definitions(document) => derivant_render::bundle(&document).plain,
        Output::Answer(answer) => derivant_render::bundle(&answer.document).plain,
        Output::Report(report) => {
            assert_ne!(report.code, "internal", "{}", report.plain);
            report.plain
        }
        Output::Note(note) => note,
    };
    // The wording of `FailureKind::IllTyped`.
    assert!(!plain.contains("which is a fault in Derivant"), "{plain}");
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let signals = Arc::<Signals>::default();
    let mut session = Session::new(Box::new(NoFiles), Arc::clone(&signals), LIMITS);
    let (_running, finished) = mpsc::channel::<()>();
    thread::spawn(move || {
        if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            signals.interrupt();
        }
    });
    for cell in text.split('\u{c}') {
        session.run(&Cell::new(cell), &mut examine);
    }
});
