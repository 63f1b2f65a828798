//! What holds service back: the terminals, the dispatcher or the fleet.

use super::metrics::{LOST_HOURS, SERVED_SHARE, SHIFT_HOURS, UTILISATION, ratio};
use super::score::Score;
use super::scorer::Scorer;
use super::statistics::Estimate;
use super::stress;
use crate::control::Control;
use crate::error::Result;
use crate::scenario::{DispatchSettings, Scenario};
use crate::sim::Dispatcher;
use crate::study::{Layout, Seconds};

/// Service is poor below this share of the requests.
const POOR: f64 = 0.8;

/// The way of dispatching that serves most, of those tried.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct OtherDispatch {
    /// What to add to the command to get it.
    pub flags: String,
    pub served_share: Estimate,
}

pub(crate) enum Binding {
    Terminals,
    Dispatcher(OtherDispatch),
    Fleet(OtherDispatch),
}

/// Where service is poor and the cause is plain.
pub(super) fn binding(
    scorer: &Scorer,
    scenario: &Scenario,
    score: &Score,
    control: &Control,
) -> Result<Option<Binding>> {
    let (share, in_use) = (score.mean(&SERVED_SHARE), score.mean(&UTILISATION));
    let lost_share = ratio(score.mean(&LOST_HOURS), score.mean(&SHIFT_HOURS));
    if share >= POOR || score.serves_nobody() {
        return Ok(None);
    }
    if in_use > 0.85 || score.is_overloaded() {
        return Ok(Some(Binding::Terminals));
    }
    if in_use >= 0.5 || lost_share >= 0.05 {
        return Ok(None);
    }
    let other = best_other_dispatch(scorer, scenario, &score.layout, control)?;
    let is_cure = other.served_share.mean >= POOR.min(share.midpoint(1.0));
    Ok(Some(if is_cure {
        Binding::Dispatcher(other)
    } else {
        Binding::Fleet(other)
    }))
}

/// Tries the rules with no taxi kept back and the planner, both with idle taxis driving toward demand.
pub(super) fn best_other_dispatch(
    scorer: &Scorer,
    scenario: &Scenario,
    layout: &Layout,
    control: &Control,
) -> Result<OtherDispatch> {
    let (usual, control) = (
        DispatchSettings::default(),
        &control.within("trying other dispatchers"),
    );
    let mut restored = String::new();
    let scorer = scorer.with(|setup| {
        if setup.reposition_every.is_none() {
            setup.reposition_every = Some(Seconds::from_minutes(usual.reposition_min));
            restored += &format!(" --reposition-min {}", usual.reposition_min);
        }
        if setup.assign_ahead != Seconds::from_minutes(usual.assign_ahead_min) {
            setup.assign_ahead = Seconds::from_minutes(usual.assign_ahead_min);
            restored += &format!(" --assign-ahead-min {}", usual.assign_ahead_min);
        }
    });
    let trial = |dispatcher: Dispatcher, flags: &str| {
        let scorer =
            scorer.with(|setup| (setup.dispatcher, setup.hail_taxis) = (dispatcher, Some(0)));
        let score = stress::score_briefly(&scorer, scenario, &[layout], control)?.remove(0);
        Ok(OtherDispatch {
            flags: format!("{flags}{restored}"),
            served_share: score.estimate(&SERVED_SHARE),
        })
    };
    let (rules, planner): (Result<_>, Result<_>) = rayon::join(
        || trial(Dispatcher::Rules, "--dispatcher rules --hail-taxis 0"),
        || trial(Dispatcher::Planner, "--dispatcher planner"),
    );
    Ok(std::cmp::max_by(planner?, rules?, |a, b| {
        a.served_share.mean.total_cmp(&b.served_share.mean)
    }))
}
