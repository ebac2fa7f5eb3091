//! The `minicopt` command.

fn main() {}
