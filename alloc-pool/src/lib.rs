//! A lock-free fixed-capacity pool.
