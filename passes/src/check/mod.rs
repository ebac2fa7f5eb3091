//! The checks, which find faults in the IR as lowered and change nothing.
