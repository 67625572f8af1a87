//! The `derivant` binary: the Jupyter kernel and the command line.

mod allocator;
mod backend;
mod examples;
mod exit;
mod export;
mod files;
mod imports;
mod jupyter;
mod kernelspec;
mod run;
mod typst;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Write grammars and inference rules as a textbook does, and run them.
#[derive(Parser)]
#[command(name = derivant_notebook::identity::NAME, version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a .sem, .md or .ipynb file and print its answers
    Run(run::Options),
    /// Check a file's definitions and queries without running them
    Check(run::Options),
    /// Run a notebook and write it as a PDF, a web page, LaTeX, Typst or another notebook
    Export(export::Options),
    /// Write the tour, the lectures and the exercises into a folder
    Examples(examples::Options),
    /// Register the kernel with Jupyter
    Install(kernelspec::Place),
    /// Remove the kernel from Jupyter
    Uninstall(kernelspec::Place),
    /// Serve a Jupyter front end (Jupyter calls this)
    Kernel {
        /// The ports and key that Jupyter chose
        connection_file: PathBuf,
        #[command(flatten)]
        files: imports::Disk,
        /// Ignored: some front ends append arguments of their own
        #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
        _extra: Vec<String>,
    },
}

fn main() -> ExitCode {
    exit::report(match Arguments::parse().command {
        Command::Run(options) => run::run(options),
        Command::Check(options) => run::check(options),
        Command::Export(options) => export::export(options),
        Command::Examples(options) => examples::write(&options),
        Command::Install(place) => kernelspec::install(&place),
        Command::Uninstall(place) => kernelspec::uninstall(&place),
        Command::Kernel { connection_file, files, .. } => backend::serve(&connection_file, files),
    })
}
