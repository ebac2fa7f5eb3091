//! The transforms.
//!
//! A transform may assume that the program does not fault. It never adds a fault to a program
//! that had none, and never removes an assertion that may fail or a loop that may not end.
