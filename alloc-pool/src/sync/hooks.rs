//! Lets a checker run its own code before each shared access. Built with `--cfg txgraph_hooks`.

extern crate std;

use std::sync::OnceLock;

/// The access that is about to happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// A load from this address.
    Read(usize),
    /// A store or read-modify-write at this address.
    Write(usize),
    /// A fence.
    Fence,
}

static HOOK: OnceLock<fn(Access)> = OnceLock::new();

/// Installs the process's hook. Only the first call has an effect.
pub fn install(hook: fn(Access)) {
    HOOK.get_or_init(|| hook);
}

pub(super) fn before(access: Access) {
    if let Some(hook) = HOOK.get() {
        hook(access);
    }
}
