//! The time limit, the stop signal and the progress line of one solve.

use std::time::{Duration, Instant};

use super::gap::relative_gap;
use super::{Method, Model, Options};
use crate::control::Control;

/// The time limit where none is set.
pub(crate) const DEFAULT_SECONDS: f64 = 60.0;

/// A solve that ends on counted work still has this limit, against a far rule that cannot be settled.
const BACKSTOP_SECONDS: f64 = 600.0;

/// A first layout and a tie-break each get this long, even when time is up.
pub(super) const GRACE: Duration = Duration::from_millis(200);

/// Searches count their effort, and ask the clock only whether they must stop.
#[derive(Clone)]
pub(super) struct Clock {
    model: &'static str,
    deadline: Instant,
    control: Control,
}

impl Clock {
    pub fn start(model: Model, options: &Options) -> Self {
        let is_counted = model == Model::Demand
            && options.work.is_some()
            && options.settings.method == Method::Auto;
        let seconds = if is_counted {
            BACKSTOP_SECONDS
        } else {
            options.settings.time_limit.unwrap_or(DEFAULT_SECONDS)
        };
        Self::of(model.name(), seconds, &options.control)
    }

    pub fn of(model: &'static str, seconds: f64, control: &Control) -> Self {
        let deadline = Instant::now() + Duration::from_secs_f64(seconds);
        Self {
            model,
            deadline,
            control: control.clone(),
        }
    }

    /// A clock that ends earlier, to leave time for a last step.
    pub fn keeping_back(&self, time: Duration) -> Self {
        Self {
            deadline: self.deadline - time.min(self.left()),
            ..self.clone()
        }
    }

    /// This clock, or one that runs for `time` from now if this has less left or was stopped.
    pub fn with_at_least(&self, time: Duration) -> Self {
        if self.left() >= time {
            return self.clone();
        }
        Self {
            model: self.model,
            deadline: Instant::now() + time,
            control: Control::new(),
        }
    }

    pub fn left(&self) -> Duration {
        if self.control.is_stopped() {
            return Duration::ZERO;
        }
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn is_up(&self) -> bool {
        self.left().is_zero()
    }

    pub fn report(&self, objective: f64, bound: f64) {
        self.control.progress(|| {
            let (model, gap) = (self.model, 100.0 * relative_gap(objective, bound));
            format!("{model}: objective {objective:.3}, bound {bound:.3}, gap {gap:.3}%")
        });
    }
}
