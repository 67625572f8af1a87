//! Notices that the process which launched the kernel has died.

use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(500);

/// Ends when the launcher has gone. A kernel that was started by hand has none.
pub async fn gone() {
    let launcher = std::env::var("JPY_PARENT_PID").ok().and_then(|text| text.parse().ok());
    let Some(launcher) = launcher.filter(|&launcher| launcher > 0) else {
        return std::future::pending().await;
    };
    let is_alive = probe(launcher);
    while is_alive() {
        tokio::time::sleep(PERIOD).await;
    }
}

#[cfg(unix)]
fn probe(launcher: i32) -> impl Fn() -> bool {
    let is_parent = move || std::os::unix::process::parent_id() == launcher.cast_unsigned();
    // A dead parent keeps its id until it is reaped, but its children are adopted at once.
    let was_parent = is_parent();
    move || {
        if was_parent {
            return is_parent();
        }
        // SAFETY: signal 0 sends nothing; it only asks whether the process exists.
        let exists = unsafe { libc::kill(launcher, 0) } == 0;
        exists || std::io::Error::last_os_error().raw_os_error() != Some(libc::ESRCH)
    }
}

/// On Windows the variable holds an inherited handle, not a process id.
#[cfg(windows)]
fn probe(launcher: i32) -> impl Fn() -> bool {
    const SIGNALLED: u32 = 0;
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn WaitForSingleObject(handle: isize, milliseconds: u32) -> u32;
    }
    move || WaitForSingleObject(launcher as isize, 0) != SIGNALLED
}
