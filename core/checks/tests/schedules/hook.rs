//! What happens before each shared access. The hook is the process's, and the choice is each test
//! thread's own.

use std::cell::{Cell, RefCell};

use txgraph_pool::sync::hooks::{self, Access};

thread_local! {
    static ACTION: Cell<Option<fn(Access)>> = const { Cell::new(None) };
    static TRACE: RefCell<Vec<Access>> = const { RefCell::new(Vec::new()) };
}

/// Runs `work` with `action` before each of this thread's shared accesses.
pub fn with<T>(action: fn(Access), work: impl FnOnce() -> T) -> T {
    struct Restore(Option<fn(Access)>);
    impl Drop for Restore {
        fn drop(&mut self) {
            ACTION.set(self.0);
        }
    }
    hooks::install(|access| {
        if let Some(action) = ACTION.get() {
            action(access);
        }
    });
    let _restore = Restore(ACTION.replace(Some(action)));
    work()
}

/// The shared accesses that `work` makes.
pub fn trace(work: impl FnOnce()) -> Vec<Access> {
    with(|access| TRACE.with_borrow_mut(|trace| trace.push(access)), work);
    TRACE.take()
}
