//! The process's memory as the operating system sees it.

use std::fs;

/// The bytes in RAM, once the allocator has given back the pages that it holds free.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn resident_bytes() -> Option<u64> {
    // SAFETY: it takes no pointer, and only releases pages that hold no allocation.
    unsafe { libc::malloc_trim(0) };
    let sums = fs::read_to_string("/proc/self/smaps_rollup").ok()?;
    let line = sums.lines().find_map(|line| line.strip_prefix("Anonymous:"))?;
    Some(1024 * line.trim_end_matches("kB").trim().parse::<u64>().ok()?)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn resident_bytes() -> Option<u64> {
    None
}

/// Who gets transparent huge pages: `always`, `madvise` or `never`.
pub fn huge_page_mode() -> String {
    let modes =
        fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled").unwrap_or_default();
    modes.split(['[', ']']).nth(1).unwrap_or("never").to_owned()
}

/// Whether the heap can have huge pages. Call it before any graph has asked for its own.
pub fn heap_is_huge() -> bool {
    let maps = fs::read_to_string("/proc/self/smaps").unwrap_or_default();
    let has_asked = maps.lines().any(|line| line.starts_with("VmFlags:") && line.contains(" hg"));
    has_asked || huge_page_mode() == "always"
}

/// While it lives, this process and the children that it starts get no transparent huge pages.
pub struct SmallPagesOnly(());

impl SmallPagesOnly {
    /// `None` where the system has no such switch, or it is thrown already.
    pub fn new() -> Option<Self> {
        switch_huge_pages_off(true).then(|| Self(()))
    }
}

impl Drop for SmallPagesOnly {
    fn drop(&mut self) {
        switch_huge_pages_off(false);
    }
}

/// Returns whether that changed anything.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn switch_huge_pages_off(off: bool) -> bool {
    const UNUSED: libc::c_ulong = 0;
    // SAFETY: both options take only integers, and change only how pages are backed.
    let prctl =
        |option, flag: libc::c_ulong| unsafe { libc::prctl(option, flag, UNUSED, UNUSED, UNUSED) };
    prctl(libc::PR_GET_THP_DISABLE, UNUSED) == i32::from(!off)
        && prctl(libc::PR_SET_THP_DISABLE, off.into()) == 0
}

#[cfg(not(target_os = "linux"))]
fn switch_huge_pages_off(_off: bool) -> bool {
    false
}
