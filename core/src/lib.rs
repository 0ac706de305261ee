//! A lock-free transactional graph.
