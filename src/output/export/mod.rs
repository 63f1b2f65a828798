//! A layout for other tools.
