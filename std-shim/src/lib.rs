//! txgraph on hosts with `std`.
