//! How a command ends.

use std::io::Write;
use std::process::ExitCode;

/// An error is a wrong call, or a file that cannot be read or written.
pub type Outcome = Result<Exit, String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success,
    /// An error in the file, or a failed `expect` or `check`.
    Failed,
    Interrupted,
    /// The reader of standard output went away.
    BrokenPipe,
}

pub fn report(outcome: Outcome) -> ExitCode {
    ExitCode::from(match outcome {
        Ok(Exit::Success) => 0,
        Ok(Exit::Failed) => 1,
        // What a shell reports for SIGINT and SIGPIPE.
        Ok(Exit::Interrupted) => 130,
        Ok(Exit::BrokenPipe) => 141,
        Err(message) => {
            tell(format_args!("error: {message}"));
            2
        }
    })
}

/// Prints a remark on standard error. Unlike `eprintln!`, it survives a closed pipe.
pub fn tell(remark: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{remark}");
}

/// Prints what a command has done on standard output, which likewise may be closed.
pub fn announce(deed: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{deed}");
}
