//! Launches a program and records its GL calls.
