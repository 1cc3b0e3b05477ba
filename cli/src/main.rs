//! The `fbscope` command.

fn main() {}
