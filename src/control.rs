//! Watching and stopping long work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// Lets a caller follow long work and stop it early. Clones share one stop signal.
#[derive(Clone, Default)]
pub struct Control {
    stopped: Arc<AtomicBool>,
    listener: Option<Listener>,
    notices: Option<Listener>,
}

impl Control {
    /// A control that reports nothing and has not been stopped.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` with a line for people whenever the work moves on. The wording may change.
    #[must_use]
    pub fn on_progress(mut self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Calls `listener` with each line that the user should see at once and keep, such as that a
    /// sweep is replacing an earlier one. The wording may change.
    #[must_use]
    pub fn on_notice(mut self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.notices = Some(Arc::new(listener));
        self
    }

    /// Asks the work to end soon. A search returns its best so far; a simulation fails.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether [`Control::stop`] has been called.
    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed)
    }

    /// The same control, with `stage` put before each line of progress.
    pub(crate) fn within(&self, stage: impl Into<String>) -> Self {
        let (stage, Some(listener)) = (stage.into(), self.listener.clone()) else {
            return self.clone();
        };
        self.clone()
            .on_progress(move |line| listener(&format!("{stage}; {line}")))
    }

    /// The same listener with a stop signal of its own, for work that must finish after a stop.
    pub(crate) fn unstopped(self) -> Self {
        Self {
            stopped: Arc::default(),
            ..self
        }
    }

    pub(crate) fn notice(&self, line: &str) {
        if let Some(listener) = &self.notices {
            listener(line);
        }
    }

    /// Reports progress. The line is only built when somebody listens.
    pub(crate) fn progress(&self, line: impl FnOnce() -> String) {
        if let Some(listener) = &self.listener {
            listener(&line());
        }
    }
}
