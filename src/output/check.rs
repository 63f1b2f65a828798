//! How the inputs were understood, as text and JSON.
