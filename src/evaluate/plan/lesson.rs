//! Where and when taxis need charge, learnt from a fleet that never has to wait for a terminal.

use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::metrics::ratio;
use crate::evaluate::score::Score;
use crate::evaluate::scorer::{LESSON, Scorer};
use crate::region::Region;
use crate::scenario::SitingSettings;
use crate::sim::{Setup, Tally, Vehicle};
use crate::siting::{self, Model};
use crate::study::{ChargerGroup, Layout, Seconds};

/// The work of the runs that are learnt from.
const WORK: f64 = 1e6;
/// They have a station for every so many taxis, within these limits.
const TAXIS_A_STATION: u32 = 40;
const STATIONS: (u32, u32) = (6, 30);
/// The sessions a day of a fleet that was never seen to charge.
const HARDLY_ANY: f64 = 1e-3;

pub(super) struct Lesson {
    pub ample: Score,
    /// The kinds on offer that every car can use.
    pub kinds: Vec<usize>,
    /// The zones from which taxis set off to charge, and the sessions a day of each.
    pub zones: Vec<usize>,
    pub sessions: Vec<f64>,
    /// One row for each of those: the hours of a drive to each site, infinite where there is no way.
    pub drive_hours: Vec<f64>,
    /// The share of the sessions that begin in each hour of the day.
    pub arrivals: [f64; 24],
    pub on_shift: f64,
    /// Of one session.
    pub kwh: f64,
}

impl Lesson {
    pub fn learn(region: &Region, scorer: &Scorer, control: &Control) -> Result<Self> {
        let kinds = usable_kinds(region, scorer.setup())?;
        let scorer = scorer.with(|setup| {
            setup.round_up_to_whole_days();
            (setup.is_unlimited, setup.records_needs) = (true, true);
        });
        let runs = ((WORK / scorer.with_first_warmup().setup().work()) as u64).clamp(4, 32);
        let layout = ample(region, scorer.setup(), &kinds, control)?;
        let ample = scorer.score_one(&layout, LESSON..LESSON + runs, control)?;

        let needs = Vec::from_iter(ample.runs.iter().flat_map(|tally| &tally.needs));
        let (setup, seen) = (&ample.setup, needs.len() as f64);
        let mut sessions = vec![0.0; region.zones.len()];
        let mut arrivals = [if needs.is_empty() { 1.0 / 24.0 } else { 0.0 }; 24];
        for need in &needs {
            sessions[need.zone as usize] += 1.0 / (runs as f64 * setup.measured_days());
            arrivals[setup.hour_of_day(need.time)] += 1.0 / seen;
        }
        let mut kwh = ample.mean_of(Tally::kwh_charged) * runs as f64 / seen;
        if needs.is_empty() {
            let weight = |zone: &usize| region.zones[*zone].weight;
            let busiest = (0..sessions.len()).max_by(|a, b| weight(a).total_cmp(&weight(b)));
            (sessions[busiest.unwrap_or(0)], kwh) =
                (HARDLY_ANY, setup.mean(Vehicle::battery_kwh) / 2.0);
        }
        let zones = Vec::from_iter((0..sessions.len()).filter(|&zone| sessions[zone] > 0.0));
        let slowness: f64 = arrivals
            .iter()
            .zip(setup.traffic)
            .map(|(share, speed)| share / speed)
            .sum();
        let hours =
            |zone: usize, site: usize| match scorer.simulator.city.zone_to_site(zone, site).time {
                time if time < Seconds::DAY => time.hours() * slowness,
                _ => f64::INFINITY,
            };
        Ok(Self {
            drive_hours: zones
                .iter()
                .flat_map(|&zone| (0..region.sites.len()).map(move |site| hours(zone, site)))
                .collect(),
            sessions: zones.iter().map(|&zone| sessions[zone]).collect(),
            on_shift: ratio(
                needs.iter().filter(|need| need.is_on_shift).count() as f64,
                seen,
            ),
            kwh: kwh.max(0.1),
            arrivals,
            zones,
            kinds,
            ample,
        })
    }

    pub fn daily_sessions(&self) -> f64 {
        self.sessions.iter().sum()
    }

    /// Of a session on one kind of terminal that may draw `most_kw`. Infinite where no car can use it.
    pub fn session_hours(&self, charger: usize, most_kw: f64) -> f64 {
        let mut outlet = self.ample.setup.outlet(charger);
        outlet.kw = outlet.kw.min(most_kw);
        self.kwh / self.ample.setup.usual_kw(outlet)
    }
}

fn usable_kinds(region: &Region, setup: &Setup) -> Result<Vec<usize>> {
    let suits_all = |kind: &usize| {
        setup
            .cars
            .iter()
            .all(|car| car.can_use(setup.chargers[*kind].is_ac))
    };
    let kinds = Vec::from_iter((0..region.operation.on_offer).filter(suits_all));
    if kinds.is_empty() {
        return Err(Error::input(
            "no kind of terminal suits every car of the fleet",
            "add such a kind to --chargers, or plan for the AC cars and the DC cars apart",
        ));
    }
    Ok(kinds)
}

/// A terminal of the quickest kind for every taxi, at each of some well-spread sites.
fn ample(region: &Region, setup: &Setup, kinds: &[usize], control: &Control) -> Result<Layout> {
    let power = |kind: &usize| setup.usual_kw(setup.outlet(*kind));
    let charger = kinds
        .iter()
        .copied()
        .max_by(|a, b| power(a).total_cmp(&power(b)))
        .unwrap_or(0);
    let usable = Vec::from_iter(
        (0..region.sites.len()).filter(|&site| region.sites[site].max_terminals != Some(0)),
    );
    if usable.is_empty() {
        return Err(Error::infeasible(
            "no site has room for a terminal",
            "raise max_terminals in the sites file, or add sites",
        ));
    }
    let settings = SitingSettings {
        terminals: Some((setup.taxis / TAXIS_A_STATION).clamp(STATIONS.0, STATIONS.1)),
        ..SitingSettings::default()
    };
    // There may be too few sites for so many stations, or too few stations to reach every zone.
    let spread = siting::sketch(region, Model::PMedian, &settings, None, control);
    let sites = spread.map_or(usable, |layout| {
        layout.stations().map(|(site, _)| site).collect()
    });
    let group = |site: usize| ChargerGroup {
        site,
        charger,
        terminals: setup.taxis + region.sites[site].existing,
    };
    Ok(Layout::of_groups(
        &region.sites,
        &Vec::from_iter(sites.into_iter().map(group)),
    ))
}
