//! The hours that taxis would lose on a day without each site, from a fluid picture of the queues.

use super::needs::Needs;

/// The kWh that one case asks for in each hour of a mean day.
pub(super) struct Profile {
    weight: f64,
    kwh: [f64; 24],
    session_kwh: f64,
}

impl Profile {
    pub fn new(needs: &Needs) -> Self {
        let (mut kwh, days) = ([0.0; 24], needs.days);
        for visit in &needs.visits {
            kwh[visit.time as usize / 3600 % 24] += f64::from(visit.kwh) / days as f64;
        }
        let sessions = needs.visits.len().max(1) as f64 / days as f64;
        Self {
            weight: needs.weight,
            session_kwh: (kwh.iter().sum::<f64>() / sessions).max(0.1),
            kwh,
        }
    }

    /// The hours of queueing on a day with `left_kw` of the layout's `whole_kw`, and on the day after.
    fn queue_hours(&self, left_kw: f64, whole_kw: f64, taxis: f64) -> f64 {
        let (mut waiting, mut hours) = (0.0, 0.0);
        for kw in [left_kw, whole_kw] {
            for kwh in self.kwh {
                waiting = (waiting + (kwh - kw) / self.session_kwh).clamp(0.0, taxis);
                hours += waiting;
            }
        }
        hours
    }

    /// What a day without each site in turn adds to the queues, at the case's weight.
    pub fn extra_hours(&self, sites_kw: &[f64], taxis: f64) -> f64 {
        let whole_kw: f64 = sites_kw.iter().sum();
        let highest = self.kwh.into_iter().fold(0.0, f64::max);
        let usual = self.queue_hours(whole_kw, whole_kw, taxis);
        let missed = sites_kw.iter().filter(|&kw| whole_kw - kw < highest);
        self.weight
            * missed
                .map(|kw| self.queue_hours(whole_kw - kw, whole_kw, taxis) - usual)
                .sum::<f64>()
    }
}
