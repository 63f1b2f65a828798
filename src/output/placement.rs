//! A solved model as text and JSON.
