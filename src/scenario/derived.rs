//! Settings that follow from the files, where the user left them open.

use super::Scenario;

impl Scenario {
    /// Sets a number that `source` implies, unless the user chose it.
    pub(crate) fn derive(&mut self, key: &'static str, value: f64, source: &'static str) {
        if !self.is_given(key) && self.set(key, value).is_ok() {
            self.given.remove(key);
            self.derived.insert(key, source);
        }
    }

    /// Where a setting's value came from, if neither from the user nor from its default.
    pub(crate) fn source(&self, key: &str) -> Option<&'static str> {
        self.derived.get(key).copied()
    }
}
