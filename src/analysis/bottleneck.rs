//! What holds service back: the range, the terminals, the dispatcher or the fleet.

use super::{Context, glance};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::{
    LOST_HOURS, OUT_OF_RANGE, REQUESTS, SERVED_SHARE, SHIFT_HOURS, UTILISATION, ratio,
};
use crate::evaluate::{Estimate, Evaluation, Evaluator};
use crate::scenario::DispatchSettings;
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

pub(crate) enum Bottleneck {
    /// This share of the requests is too long, or too far from a station.
    Range(f64),
    Terminals,
    Dispatcher(OtherDispatch),
    Fleet(OtherDispatch),
}

/// Where service is poor and the cause is plain.
pub(super) fn find(context: &Context, own: &Evaluation) -> Result<Option<Bottleneck>> {
    let (share, in_use) = (own.mean(&SERVED_SHARE), own.mean(&UTILISATION));
    let lost_share = ratio(own.mean(&LOST_HOURS), own.mean(&SHIFT_HOURS));
    let out_of_range = ratio(own.mean(&OUT_OF_RANGE), own.mean(&REQUESTS));
    if share >= POOR || own.serves_nobody() {
        return Ok(None);
    }
    if out_of_range > (1.0 - share) / 2.0 {
        return Ok(Some(Bottleneck::Range(out_of_range)));
    }
    if in_use > 0.85 || own.is_overloaded() {
        return Ok(Some(Bottleneck::Terminals));
    }
    if in_use >= 0.5 || lost_share >= 0.05 {
        return Ok(None);
    }
    let other = best_other_dispatch(&context.evaluator, &own.layout, context.control)?;
    if other.served_share.mean >= POOR.min(share.midpoint(1.0)) {
        return Ok(Some(Bottleneck::Dispatcher(other)));
    }
    Ok(Some(Bottleneck::Fleet(other)))
}

/// Tries the rules with no taxi kept back and the planner, both with idle taxis driving toward demand.
pub(super) fn best_other_dispatch(
    evaluator: &Evaluator,
    layout: &Layout,
    control: &Control,
) -> Result<OtherDispatch> {
    let (usual, own) = (DispatchSettings::default(), evaluator.setup());
    let control = &control.within("trying other dispatchers");
    let [every, ahead] = [usual.reposition_min, usual.assign_ahead_min].map(Seconds::from_minutes);
    let mut restored = String::new();
    if own.reposition_every.is_none() {
        restored += &format!(" --reposition-min {}", usual.reposition_min);
    }
    if own.assign_ahead != ahead {
        restored += &format!(" --assign-ahead-min {}", usual.assign_ahead_min);
    }
    let trial = |dispatcher: Dispatcher, flags: &str| {
        let evaluator = evaluator.with(|setup| {
            (setup.dispatcher, setup.hail_taxis, setup.assign_ahead) = (dispatcher, Some(0), ahead);
            setup.reposition_every.get_or_insert(every);
        });
        Ok(OtherDispatch {
            flags: format!("{flags}{restored}"),
            served_share: glance(&evaluator, layout, control)?.estimate(&SERVED_SHARE),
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
