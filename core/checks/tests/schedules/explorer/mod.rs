//! A seeded search for faults that take several stopped calls, old versions and reuse together.
//!
//! The other schedules stop one or two chosen calls at every step. Here a seed draws the graph, the
//! calls and the places where they stop. The audit and the model judge each schedule.

mod dice;
mod late_calls;
mod overlapping_readers;
mod play;
