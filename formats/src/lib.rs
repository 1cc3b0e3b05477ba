//! The typed GL call and the files that hold calls.
