//! Cell graphs.
