//! Stops the running cell. Every loop whose length the user controls calls [`poll`].
//!
//! The watch belongs to the thread, so that it need not be passed through every phase.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::{Diagnostic, Limits, Span, limits, memory};

/// Why work stopped before it was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Interrupted,
    Fuel,
    Depth,
    States,
    Memory,
    IntegerSize,
    TextSize,
}

impl Halt {
    /// A clause that names the limit: "the fuel ran out after 1000 goals".
    pub fn describe(self, limits: &Limits) -> String {
        match self {
            Halt::Interrupted => "it was interrupted".into(),
            Halt::Fuel => format!("the fuel ran out after {} goals and calls", limits.fuel),
            Halt::Depth => format!("it reached the depth limit of {}", limits.depth),
            Halt::States => format!("it reached the limit of {} states", limits.states),
            Halt::Memory => format!("it reached the memory limit of {} MB", limits.memory),
            Halt::IntegerSize => {
                format!("an integer grew past the limit of {} bits", limits::INTEGER_BITS)
            }
            Halt::TextSize => {
                format!("a string grew past the limit of {} MB", limits::TEXT_BYTES >> 20)
            }
        }
    }

    /// The statement that raises the limit, where there is one.
    pub fn remedy(self, limits: &Limits) -> Option<String> {
        let (setting, value, factor) = match self {
            Halt::Fuel => ("fuel", limits.fuel, 10),
            Halt::Depth => ("depth", limits.depth, 2),
            Halt::States => ("states", limits.states, 10),
            Halt::Memory => ("memory", limits.memory, 2),
            Halt::Interrupted | Halt::IntegerSize | Halt::TextSize => return None,
        };
        Some(format!("set {setting} {};", value.max(1).saturating_mul(factor)))
    }

    /// The error for work that has no partial result to show.
    pub fn diagnostic(self, span: Span, limits: &Limits) -> Diagnostic {
        let code = if self == Halt::Interrupted { "interrupted" } else { "limit" };
        let help = self.remedy(limits).map(|it| format!("to allow more, write `{it}` before it"));
        let message = format!("this did not finish: {}", self.describe(limits));
        Diagnostic::coded(code).at(span).says(message).helps(help)
    }
}

/// What another thread shares with the running cell.
#[derive(Debug, Default)]
pub struct Signals {
    interrupted: AtomicBool,
    progress: AtomicU64,
}

impl Signals {
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    /// Forgets an interrupt and the progress. Call it before handing over the next cell.
    pub fn reset(&self) {
        self.interrupted.store(false, Relaxed);
        self.progress.store(0, Relaxed);
    }

    /// Goals and calls that the running cell has spent.
    pub fn progress(&self) -> u64 {
        self.progress.load(Relaxed)
    }
}

struct Watch {
    signals: Arc<Signals>,
    memory_ceiling: isize,
}

thread_local! {
    static WATCH: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// Watches this thread's work from now on, allowing it `limits.memory` more megabytes.
pub fn begin(signals: &Arc<Signals>, limits: &Limits) {
    let allowed = isize::try_from(limits.memory.saturating_mul(1 << 20)).unwrap_or(isize::MAX);
    let memory_ceiling = memory::in_use().saturating_add(allowed);
    WATCH.set(Some(Watch { signals: Arc::clone(signals), memory_ceiling }));
}

/// Fails once the cell is interrupted or past its memory. It costs a few nanoseconds.
pub fn poll() -> Result<(), Halt> {
    reserve(0)
}

/// As [`poll`], before an allocation so large that it could itself pass the memory limit.
pub fn reserve(bytes: usize) -> Result<(), Halt> {
    WATCH.with_borrow(|watch| match watch {
        Some(watch) if watch.signals.is_interrupted() => Err(Halt::Interrupted),
        Some(watch) if memory::in_use().saturating_add_unsigned(bytes) > watch.memory_ceiling => {
            Err(Halt::Memory)
        }
        _ => Ok(()),
    })
}

/// Adds to the progress that a front end shows during a long run.
pub fn advance(goals: u64) {
    WATCH.with_borrow(|watch| {
        if let Some(watch) = watch {
            watch.signals.progress.fetch_add(goals, Relaxed);
        }
    });
}
