//! The `install` and `uninstall` commands, which tell Jupyter where this binary is.

use std::env;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use derivant_notebook::identity::NAME;
use serde_json::{Value, json};

use crate::exit::{Exit, Outcome, announce};
use crate::files::{describe, write_whole};

/// A file of the kernelspec that the wheel ships.
macro_rules! shipped {
    ($name:literal) => {
        (
            $name,
            include_bytes!(concat!(
                "../../install/data/data/share/jupyter/kernels/derivant/",
                $name
            )),
        )
    };
}

const SPEC: (&str, &[u8]) = shipped!("kernel.json");
const LOGOS: [(&str, &[u8]); 3] =
    [shipped!("logo-32x32.png"), shipped!("logo-64x64.png"), shipped!("logo-svg.svg")];

#[derive(clap::Args)]
#[group(multiple = false)]
pub struct Place {
    /// For this user, under JUPYTER_DATA_DIR if that is set (the default)
    #[arg(long)]
    user: bool,
    /// For the active Python environment
    #[arg(long)]
    sys_prefix: bool,
    /// Under DIR/share/jupyter
    #[arg(long, value_name = "DIR")]
    prefix: Option<PathBuf>,
}

impl Place {
    fn folder(&self) -> Result<PathBuf, String> {
        let under = |prefix: &Path| prefix.join("share").join("jupyter");
        let data = match &self.prefix {
            Some(prefix) => under(prefix),
            None if self.sys_prefix => under(&python_prefix().ok_or(
                "cannot find a Python environment; activate one, or give its folder with --prefix",
            )?),
            None => user_data()
                .ok_or("cannot find your home folder; set JUPYTER_DATA_DIR, or use --prefix")?,
        };
        Ok(data.join("kernels").join(NAME))
    }
}

pub fn install(place: &Place) -> Outcome {
    let folder = place.folder()?;
    let binary =
        env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    let binary = binary.to_str().ok_or("this program's path is not Unicode, as Jupyter needs")?;
    let mut spec: Value = serde_json::from_slice(SPEC.1).map_err(|error| error.to_string())?;
    spec["argv"] = json!([binary, "kernel", "{connection_file}"]);
    for (name, logo) in LOGOS {
        write_whole(&folder.join(name), logo)?;
    }
    write_whole(&folder.join(SPEC.0), format!("{spec:#}\n").as_bytes())?;
    announce(format_args!("Installed the {NAME} kernel in {}", folder.display()));
    Ok(Exit::Success)
}

pub fn uninstall(place: &Place) -> Outcome {
    let folder = place.folder()?;
    let name = folder.display();
    match std::fs::remove_dir_all(&folder) {
        Ok(()) => announce(format_args!("Removed the {NAME} kernel from {name}")),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            announce(format_args!("There is no {NAME} kernel in {name}"));
        }
        Err(error) => return Err(format!("cannot remove {name}: {}", describe(&error))),
    }
    Ok(Exit::Success)
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The folder that `jupyter --data-dir` names.
fn user_data() -> Option<PathBuf> {
    variable("JUPYTER_DATA_DIR").or_else(|| {
        Some(if cfg!(windows) {
            variable("APPDATA")?.join("jupyter")
        } else if cfg!(target_os = "macos") {
            env::home_dir()?.join("Library/Jupyter")
        } else {
            let usual = || Some(env::home_dir()?.join(".local/share"));
            variable("XDG_DATA_HOME").or_else(usual)?.join("jupyter")
        })
    })
}

/// The environment that is active, or else that of the `python` on PATH.
fn python_prefix() -> Option<PathBuf> {
    let ask = |python| {
        let mut command = Command::new(python);
        command.args(["-X", "utf8", "-c", "import sys; print(sys.prefix, end='')"]);
        // Python 3.13 imports a module before it runs `-c`, from the working folder if it can.
        command.env("PYTHONSAFEPATH", "1");
        let answer = command.output().ok().filter(|answer| answer.status.success())?;
        String::from_utf8(answer.stdout).ok().map(PathBuf::from)
    };
    (variable("VIRTUAL_ENV").or_else(|| variable("CONDA_PREFIX")))
        .or_else(|| ["python3", "python"].into_iter().find_map(ask))
}
