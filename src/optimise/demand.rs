//! Where and when taxis need charge, learnt from a fleet that never has to wait for a terminal.

use super::effort;
use super::problem::{Problem, add};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::evaluate::metrics::{CHARGES, KWH_CHARGED, ratio};
use crate::evaluate::{Evaluation, Evaluator, Stream};
use crate::scenario::SitingSettings;
use crate::sim::{Roster, Setup, Vehicle};
use crate::siting::{self, Model};
use crate::study::{Layout, Seconds};

/// The fleet has a station for every so many taxis, within these limits.
const TAXIS_A_STATION: u32 = 40;
const STATIONS: (u32, u32) = (6, 30);
/// The sessions a day of a fleet that was never seen to charge.
const HARDLY_ANY: f64 = 1e-3;
/// The remedy for a car that can use no kind of terminal.
const NO_KIND_ADVICE: &str =
    "add a kind of the other current to --chargers, or correct the car's ac_max_kw and dc_max_kw";

/// Two runs of a layout that list their needs for charge.
pub(crate) fn record_needs(
    evaluator: &Evaluator,
    layout: &Layout,
    control: &Control,
) -> Result<Evaluation> {
    let batches = effort::DEMAND.runs(evaluator.work()).div_ceil(2);
    let long = evaluator.in_batches(batches as u32);
    let recorder = long.with(|setup| setup.records_needs = true);
    // Runs on a warm-up that the user set cannot be long, so there are more of them.
    let runs = 2 * batches / recorder.setup().batches as usize;
    recorder.evaluate(layout, Stream::Demand.first(runs), control)
}

pub(crate) struct ChargingDemand {
    /// The runs that it is learnt from.
    pub ample: Evaluation,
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
    /// What a terminal of each kind gives over a usual session, at its full power.
    usual_kw: Vec<f64>,
}

impl ChargingDemand {
    pub fn learn(problem: &Problem, evaluator: &Evaluator, control: &Control) -> Result<Self> {
        let (region, setup) = (problem.region, evaluator.setup());
        let unlimited = evaluator.with(|setup| setup.is_unlimited = true);
        let ample = record_needs(&unlimited, &ample(problem, setup, control)?, control)?;

        let mut sessions = vec![0.0; region.zones.len()];
        let (mut arrivals, mut on_shift) = ([0.0; 24], 0.0);
        for case in &ample.cases {
            let (setup, roster) = (case.setup(), Roster::new(case.setup()));
            let each = case.weight / (case.runs.len() as f64 * setup.measured_days());
            for need in case.runs.iter().flat_map(|tally| &tally.needs) {
                let shift = roster.posts[need.taxi as usize].shift(need.time);
                sessions[need.zone as usize] += each;
                arrivals[setup.hour_of_day(need.time)] += each;
                on_shift += each * f64::from(shift.is_some_and(|(start, _)| start <= need.time));
            }
        }
        let all: f64 = sessions.iter().sum();
        let mut kwh = ratio(ample.mean(&KWH_CHARGED), ample.mean(&CHARGES));
        arrivals = arrivals.map(|own| if all > 0.0 { own / all } else { 1.0 / 24.0 });
        if all == 0.0 {
            let weight = |zone: &usize| region.zones[*zone].weight;
            let busiest = (0..sessions.len()).max_by(|a, b| weight(a).total_cmp(&weight(b)));
            (sessions[busiest.unwrap_or(0)], kwh) =
                (HARDLY_ANY, setup.mean(Vehicle::battery_kwh) / 2.0);
        }
        let zones = Vec::from_iter((0..sessions.len()).filter(|&zone| sessions[zone] > 0.0));
        let traffic = arrivals.iter().zip(setup.traffic);
        let slowness: f64 = traffic.map(|(share, speed)| share / speed).sum();
        let city = evaluator.city();
        let hours = |zone: usize, site: usize| match city.zone_to_site(zone, site).time {
            time if time < Seconds::DAY => time.hours() * slowness,
            _ => f64::INFINITY,
        };
        let row = |&zone: &usize| (0..region.sites.len()).map(move |site| hours(zone, site));
        let usual_kw = |kind: usize| setup.usual_kw(setup.outlet(kind));
        Ok(Self {
            drive_hours: zones.iter().flat_map(row).collect(),
            sessions: zones.iter().map(|&zone| sessions[zone]).collect(),
            on_shift: ratio(on_shift, all),
            kwh: kwh.max(0.1),
            usual_kw: (0..setup.chargers.len()).map(usual_kw).collect(),
            arrivals,
            zones,
            ample,
        })
    }

    pub fn daily_sessions(&self) -> f64 {
        self.sessions.iter().sum()
    }

    /// Of a session on one kind of terminal that may draw `most_kw`. Infinite where no car can use it.
    pub fn session_hours(&self, charger: usize, most_kw: f64) -> f64 {
        let mut outlet = self.ample.setup().outlet(charger);
        if outlet.kw <= most_kw {
            return self.kwh / self.usual_kw[charger];
        }
        outlet.kw = most_kw;
        self.kwh / self.ample.setup().usual_kw(outlet)
    }
}

/// A terminal for every taxi at each of some well-spread sites, of each car's quickest kind.
fn ample(problem: &Problem, setup: &Setup, control: &Control) -> Result<Layout> {
    let (region, sites) = (problem.region, problem.sites());
    let mut open = Vec::from_iter(problem.usable_sites());
    if open.is_empty() {
        let advice = "raise max_terminals in the sites file, or add sites";
        return Err(Error::infeasible("no site has room for a terminal", advice));
    }
    let mut groups = Layout::existing(sites).groups(sites);
    let mut kinds = Vec::new();
    for car in &setup.cars {
        let suits = |kind: &usize| car.can_use(setup.chargers[*kind].is_ac);
        let power = |kind: &usize| setup.usual_kw(setup.outlet(*kind));
        let suitable = problem.kinds.iter().copied().filter(suits);
        let quickest = suitable.max_by(|a, b| power(a).total_cmp(&power(b)));
        let kind = quickest.or(groups.iter().map(|group| group.charger).find(suits));
        let name = car.model.as_ref().map_or("", |model| &model.name);
        let fault = || format!("the car \"{name}\" can use no kind of terminal that may be built");
        kinds.push(kind.ok_or_else(|| Error::input(fault(), NO_KIND_ADVICE))?);
    }
    kinds.sort_unstable();
    kinds.dedup();
    let settings = SitingSettings {
        terminals: Some((setup.taxis / TAXIS_A_STATION).clamp(STATIONS.0, STATIONS.1)),
        ..SitingSettings::default()
    };
    // There may be too few sites for so many stations, or too few stations to reach every zone.
    if let Ok(spread) = siting::solve_heuristic(region, Model::PMedian, &settings, control) {
        open = spread.stations().map(|(site, _)| site).collect();
    }
    for site in open {
        for &kind in &kinds {
            add(&mut groups, site, kind, setup.taxis as i32);
        }
    }
    Ok(Layout::of_groups(sites, &groups))
}
