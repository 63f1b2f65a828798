//! The most trips that the fleet and its terminals could sustain.

use super::{Answer, Study};
use crate::analysis::capacity::{Capacity, Supply};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::output::capacity;
use crate::sim::{Setup, Simulator, Station, TripSummary};
use crate::study::Layout;

const DEFAULT_TRIP_MINUTES: f64 = 15.0;

impl Study {
    /// The long-run bound on trips, for the first layout file or else for the budget.
    /// `trip_minutes` replaces the mean duration of the requested trips.
    pub fn capacity(&self, trip_minutes: Option<f64>, control: &Control) -> Result<Answer> {
        let (region, scenario) = (&self.region, &self.scenario);
        if let Some(minutes) = trip_minutes.filter(|minutes| !(0.1..=1440.0).contains(minutes)) {
            return Err(Error::input(
                format!("a trip cannot take {minutes} minutes"),
                "set --trip-minutes to a number from 0.1 to 1440",
            ));
        }
        let setup = Setup::new(region, scenario);
        let existing = Layout::new(region.sites.iter().map(|site| site.existing).collect());
        let (standing, budget) = self.own_layouts.first().map_or(
            (&existing, scenario.siting.terminals.unwrap_or(0)),
            |(_, layout)| (layout, 0),
        );
        let (standing, new) = (
            Supply::of(&Station::all(standing, &region.sites, &setup)),
            Supply::unplaced(&setup, 0, budget),
        );
        let supply = Supply {
            terminals: standing.terminals + new.terminals,
            daily_kwh: standing.daily_kwh + new.daily_kwh,
        };
        if supply.terminals == 0 {
            return Err(Error::input(
                "there are no terminals",
                "give --terminals or --layout",
            ));
        }
        let simulator = (!region.zones.is_empty())
            .then(|| Simulator::new(region, scenario, Some(&Layout::default())))
            .transpose()?;
        let travel = simulator.is_some().then(|| region.travel.describe());
        let result = match (simulator, trip_minutes) {
            (Some(simulator), None) => Capacity::of_demand(&simulator, supply)?,
            (simulator, minutes) => {
                let hours = minutes.unwrap_or(DEFAULT_TRIP_MINUTES) / 60.0;
                let trip = TripSummary {
                    km: hours * scenario.travel.speed_kmh,
                    hours,
                };
                let daily = simulator
                    .map(|simulator| simulator.setup.daily_trips)
                    .or(scenario.requests.daily_trips);
                Capacity::new(&setup, supply, trip, daily.map(|trips| trips / 24.0))
            }
        };
        let json = capacity::json(&result, travel.as_deref());
        let mut outputs = self.files.outputs(scenario, &[])?;
        if let Some(folder) = &self.files.out {
            self.stage_record(&mut outputs, folder, scenario, &json)?;
        }
        let mut answer = Answer::new(capacity::text(&result, travel.as_deref()), json);
        if budget > 0
            && region
                .sites
                .iter()
                .any(|site| site.hours.is_some() || site.max_kw.is_some())
        {
            answer.warnings.push("the new terminals have no sites yet, so opening hours and power limits are not counted for them; give --layout".to_owned());
        }
        self.files.deliver(outputs, answer, control)
    }
}
