//! The most trips that the fleet and its terminals could sustain.

use super::files::stage_record;
use super::{Answer, Study};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::capacity::Capacity;
use crate::output::capacity;
use crate::sim::{Simulator, TripSummary};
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
        let terminals = self.own_layouts.first().map_or(
            scenario.siting.terminals.unwrap_or(0) + region.existing_terminals(),
            |(_, layout)| layout.total(),
        );
        if terminals == 0 {
            return Err(Error::input(
                "there are no terminals",
                "give --terminals or --layout",
            ));
        }
        let no_station = Layout {
            terminals: Vec::new(),
        };
        let simulator = (!region.zones.is_empty())
            .then(|| Simulator::new(region, scenario, Some(&no_station)))
            .transpose()?;
        let travel = simulator.is_some().then(|| region.travel.describe());
        let result = match (simulator, trip_minutes) {
            (Some(simulator), None) => Capacity::of_demand(&simulator, &scenario.fleet, terminals)?,
            (simulator, minutes) => {
                let hours = minutes.unwrap_or(DEFAULT_TRIP_MINUTES) / 60.0;
                let trip = TripSummary {
                    km: hours * scenario.travel.speed_kmh,
                    hours,
                };
                let daily = simulator
                    .map(|simulator| simulator.setup.daily_trips)
                    .or(scenario.requests.daily_trips);
                Capacity::new(
                    &scenario.fleet,
                    terminals,
                    trip,
                    daily.map(|trips| trips / 24.0),
                )
            }
        };
        let json = capacity::json(&result, travel.as_deref());
        let mut outputs = self.files.outputs(scenario, &[])?;
        if let Some(folder) = &self.files.out {
            stage_record(&mut outputs, folder, scenario, &json)?;
        }
        self.files.commit(outputs, control)?;
        Ok(Answer::new(
            capacity::text(&result, travel.as_deref()),
            json,
        ))
    }
}
