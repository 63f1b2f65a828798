//! How much free taxis have to cruise for the fleet to drive as far as the real one.
//!
//! It is fitted once, at stations that are spread over the city and have no queue, so that it is
//! the same for every layout and every seed.

use super::warmup::{self, Patience};
use super::{CaseRuns, Stream};
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::metrics::ratio;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::sim::{Mileage, Simulator};
use crate::study::{ChargerGroup, Layout, Metres, Season};

const STATIONS: usize = 12;
/// The work of one round of pilot runs, and the most runs that it may come to.
const ROUND: (f64, usize) = (1.5e5, 400);
const ROUNDS: usize = 4;
/// A round that is within this share of the km is the last.
const NEAR_ENOUGH: f64 = 0.03;
const FIRST_KMH: f64 = 3.0;

pub(super) fn is_wanted(region: &Region, scenario: &Scenario) -> bool {
    let is_recorded = region
        .operation
        .fit
        .as_ref()
        .is_some_and(|fit| fit.km.is_some());
    scenario.year.daily_km.is_some() || is_recorded
}

/// Sets the simulator's cruising, if the km are known. It has the drives to every site.
pub(super) fn fit(simulator: &mut Simulator, region: &Region, scenario: &Scenario) -> Result<()> {
    let mut pilot = simulator.with(|setup| {
        *setup = setup.in_season(&mean_season(&region.operation.seasons), None);
        setup.calendar.least_days = 0;
        (setup.seed, setup.is_unlimited) = (0, true);
        setup.shorten();
    });
    let fit = region.operation.fit.as_ref();
    let recorded = fit.and_then(|fit| Some((fit, fit.km?, fit.drivers.as_ref()?)));
    let wanted_km = match (scenario.year.daily_km, recorded) {
        (Some(km), _) => km * f64::from(pilot.setup.taxis),
        // A larger fleet or more demand cruises at the rate of the recorded one.
        (None, Some((fit, km, drivers))) => {
            pilot.setup.daily_trips = fit.trips_per_day;
            if !fit.overruled.contains(&"shifts") {
                pilot.setup.taxis = drivers.taxis;
            }
            km.total
        }
        (None, None) => return Ok(()),
    };
    let mut pilot = warmup::first(&pilot, Patience::Full);
    let (layout, trip) = (
        ample(&pilot, region),
        pilot.city.mean_trip(Metres(Metres::ENDLESS.0 - 1))?,
    );
    // No taxi cruises faster than a trip goes between its stops at the kerb.
    let fastest = trip.km / (trip.hours - scenario.requests.kerb_min / 60.0).max(trip.hours / 2.0);
    let runs = Stream::Cruising.first(((ROUND.0 / pilot.setup.work()) as usize).clamp(1, ROUND.1));
    pilot.setup.cruise_kmh = FIRST_KMH;
    for round in 1..=ROUNDS {
        let case = CaseRuns::simulate(&pilot, &layout, runs.clone(), &Control::new())?;
        let (km, tried) = (case.daily(|run| run.km), pilot.setup.cruise_kmh);
        let free_hours = case.daily(|run| run.km_cruising) / tried;
        let kmh = (tried + ratio(wanted_km - km, free_hours)).clamp(0.0, fastest);
        let kmh = (kmh * 100.0).round() / 100.0;
        let fitted_km = km + (kmh - tried) * free_hours;
        if round == ROUNDS || kmh == 0.0 || (fitted_km - km).abs() <= NEAR_ENOUGH * km {
            simulator.setup.cruise_kmh = kmh;
            simulator.setup.mileage = Some(Mileage {
                wanted_km,
                fitted_km,
                fitted_empty_km: fitted_km - case.daily(|run| run.km_with_customer),
                is_given: scenario.year.daily_km.is_some(),
            });
            break;
        }
        pilot.setup.cruise_kmh = kmh;
    }
    Ok(())
}

fn mean_season(seasons: &[Season]) -> Season {
    let mut mean = Season::whole_year();
    for season in seasons {
        mean.demand_factor += season.weight() * (season.demand_factor - 1.0);
        mean.consumption_factor += season.weight() * (season.consumption_factor - 1.0);
        mean.aux_kw += season.weight() * season.aux_kw;
    }
    mean
}

/// A terminal for every taxi, of each car's quickest kind, at the sites nearest to an even sample of the requests.
fn ample(simulator: &Simulator, region: &Region) -> Layout {
    let (city, setup) = (&simulator.city, &simulator.setup);
    let mut groups = Vec::new();
    let mut owed = 0.5;
    for (zone, share) in city.start_shares.iter().enumerate() {
        owed += share * STATIONS as f64;
        if owed < 1.0 {
            continue;
        }
        owed = owed.fract();
        let site = (0..city.sites.len()).min_by_key(|&site| city.zone_to_site(zone, site).time);
        for car in &setup.cars {
            let usable =
                (0..setup.chargers.len()).filter(|&kind| car.can_use(setup.chargers[kind].is_ac));
            let rank = |&kind: &usize| {
                (
                    kind < region.operation.on_offer,
                    setup.chargers[kind].kw as u32,
                )
            };
            groups.push(ChargerGroup {
                site: site.unwrap_or(0),
                charger: usable.max_by_key(rank).unwrap_or(0),
                terminals: setup.taxis,
            });
        }
    }
    groups.sort_unstable();
    groups.dedup();
    Layout::of_groups(&city.sites, &groups)
}
