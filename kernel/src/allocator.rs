//! The global allocator, and keeping an idle kernel small so that a class fits on one host.

use derivant_base::Meter;
use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: Meter<MiMalloc> = Meter(MiMalloc);

/// Huge pages round each thread's few live blocks up to several megabytes. The kernelspec
/// also turns them off, which saves the two that mimalloc takes before `main`.
pub fn avoid_huge_pages() {
    // SAFETY: this only sets a flag on the process. If it fails, the kernel is merely larger.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_THP_DISABLE, 1_usize, 0_usize, 0_usize, 0_usize);
    }
}

/// Returns freed memory to the system. Left alone, mimalloc does so only while it is in use.
pub fn release() {
    unsafe extern "C" {
        safe fn mi_collect(force: bool);
    }
    mi_collect(true);
}
