//! The process's memory as the operating system sees it.

/// The bytes in RAM, once the allocator has given back the pages that it holds free.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn resident_bytes() -> Option<u64> {
    // SAFETY: it takes no pointer, and only releases pages that hold no allocation.
    unsafe { libc::malloc_trim(0) };
    let sums = std::fs::read_to_string("/proc/self/smaps_rollup").ok()?;
    let line = sums.lines().find_map(|line| line.strip_prefix("Anonymous:"))?;
    Some(1024 * line.trim_end_matches("kB").trim().parse::<u64>().ok()?)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn resident_bytes() -> Option<u64> {
    None
}
