//! Comparing, refining and sizing layouts by simulation.
