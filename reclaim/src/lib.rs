//! Hazard pointers.
