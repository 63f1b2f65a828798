//! The scenario's assumptions, in the simulator's units.

use std::sync::Arc;

use super::calendar::Calendar;
use super::vehicle::{DC_STOP, Outlet, Vehicle};
use crate::error::{Error, Result};
use crate::region::Region;
use crate::scenario::section::choice;
use crate::scenario::{Charging, DispatcherChoice, Scenario, Waiting};
use crate::study::year::DayPrices;
use crate::study::{Car, Charger, Metres, Rota, Season, Seconds, Tariff};

/// Requests a day for each taxi, where the files give no volume.
const DAILY_TRIPS_PER_TAXI: f64 = 20.0;
/// What it takes to plug a named car in and to leave.
const PLUG_MINUTES: f64 = 5.0;
/// The share of its battery below which the planner tops an idle taxi up.
const PLANNER_TOP_UP: f64 = 0.5;
const MOST_DAILY_TRIPS: f64 = 5e6;
/// No plan of a dispatcher comes near to this range.
const ENDLESS_RANGE_KM: f64 = 50_000.0;

choice! {
    pub(crate) enum Dispatcher {
        Rules = "rules",
        Planner = "planner",
    }
}

/// The km of the whole fleet in a day that the cruising was fitted to, and what the fit gives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mileage {
    pub wanted_km: f64,
    pub fitted_km: f64,
    pub fitted_empty_km: f64,
    /// Whether the user gave them, rather than the records.
    pub is_given: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Setup {
    pub taxis: u32,
    pub cars: Vec<Vehicle>,
    pub chargers: Arc<[Charger]>,
    pub plug: Seconds,
    pub charge_to: Option<f64>,
    /// `None` where drivers never stop.
    pub rota: Option<Arc<Rota>>,
    pub home_share: f64,
    pub home_kw: f64,
    pub depot: Option<u32>,
    pub shift_top_up: f64,
    pub(super) idle_top_up: Option<f64>,
    /// Each hour's speed over that of the travel model's tables.
    pub traffic: [f64; 24],

    /// The cars, the demand and the standing load are those of this season.
    pub season: Season,
    pub aux_kw: f64,
    /// The km that a free taxi drives in an hour.
    pub cruise_kmh: f64,
    pub mileage: Option<Mileage>,
    pub home_efficiency: f64,
    pub(super) availability: f64,
    pub site_outage_days: f64,
    /// A site that is out of use on the first measured day.
    pub lost_site: Option<usize>,
    /// For each kind of day. Empty where electricity has no price.
    pub tariff: Arc<[DayPrices]>,
    pub calendar: Calendar,
    pub daily_trips: f64,
    pub booking_share: f64,
    pub advance_share: f64,
    pub advance: Seconds,
    pub max_delay: Seconds,
    pub hail_reach: Seconds,
    pub longest_hail: Metres,
    pub duration_spread: f64,
    pub dispatcher: Dispatcher,
    pub charging: Charging,
    pub charge_below: f64,
    /// `None` where taxis stay where they are.
    pub reposition_every: Option<Seconds>,
    pub waiting: Waiting,
    pub hail_taxis: Option<u32>,
    pub assign_ahead: Seconds,
    pub min_charge: Seconds,
    pub planner_effort: u32,
    pub ration: bool,
    /// Measuring starts here, at midnight of the first day.
    pub warmup: Seconds,
    pub end: Seconds,
    /// The span that totals are given for. A run measures a whole number of them.
    pub(super) period: Seconds,
    /// How many ordinary runs this one stands for. They follow each other after one warm-up.
    pub batches: u32,
    /// Whether the warm-up is ours to choose.
    pub settles: bool,
    /// Whether a run may measure more than one period.
    pub may_repeat: bool,
    pub seed: u64,
    /// Whether to ignore the sites' power limits, opening hours and outages.
    pub is_unlimited: bool,
    /// Whether the batteries stay full.
    pub(super) never_charges: bool,
    /// Whether a tally lists each need for charge, which takes memory that grows with the run.
    pub records_needs: bool,
}

impl Setup {
    /// All that does not depend on the demand.
    pub fn new(region: &Region, scenario: &Scenario) -> Self {
        let Scenario {
            fleet,
            drivers,
            requests,
            dispatch,
            simulation,
            year,
            ..
        } = scenario;
        let operation = &region.operation;
        let has_shifts = operation
            .rota
            .as_ref()
            .is_some_and(|rota| rota.share() < 1.0);
        let has_weekly_shifts = operation
            .rota
            .as_ref()
            .is_some_and(|rota| rota.cycle > Seconds::DAY);
        let is_weekly = region.demand.is_weekly || has_weekly_shifts;
        let warmup = Seconds::from_minutes(simulation.warmup_hours.0.unwrap_or(24.0) * 60.0);
        let (period, settles) = (Seconds::DAY, simulation.warmup_hours.0.is_none());
        Self {
            taxis: fleet.taxis,
            cars: vehicles(&operation.cars, scenario),
            chargers: operation.chargers.as_slice().into(),
            plug: Seconds::from_minutes(fleet.plug_min.unwrap_or(if operation.cars.is_empty() {
                0.0
            } else {
                PLUG_MINUTES
            })),
            charge_to: fleet.charge_to,
            rota: operation.rota.clone(),
            home_share: drivers.home_share,
            home_kw: drivers.home_kw,
            depot: operation.depot,
            shift_top_up: drivers.shift_top_up,
            idle_top_up: drivers.idle_top_up,
            traffic: [1.0; 24],
            season: Season::whole_year(),
            aux_kw: year.aux_kw,
            cruise_kmh: 0.0,
            mileage: None,
            home_efficiency: year.charge_efficiency(),
            availability: year.availability(),
            site_outage_days: year.site_outage_days(),
            lost_site: None,
            tariff: Arc::default(),
            calendar: Calendar {
                is_weekly,
                first_weekday: if requests.replay {
                    region.demand.first_weekday
                } else {
                    0
                },
                has_whole_weeks: is_weekly && !requests.replay,
                ..Calendar::default()
            },
            never_charges: false,
            daily_trips: 0.0,
            booking_share: requests.booking_share,
            advance_share: requests.advance_share,
            advance: Seconds::from_minutes(requests.advance_min),
            max_delay: Seconds::from_minutes(requests.max_delay_min),
            hail_reach: Seconds::from_minutes(requests.hail_reach_min),
            longest_hail: Metres::ZERO,
            duration_spread: requests.duration_spread,
            dispatcher: if dispatch.dispatcher == DispatcherChoice::Planner {
                Dispatcher::Planner
            } else {
                Dispatcher::Rules
            },
            charging: dispatch.charging,
            charge_below: dispatch.charge_below,
            reposition_every: (dispatch.reposition_min > 0.0)
                .then(|| Seconds::from_minutes(dispatch.reposition_min.max(1.0))),
            waiting: dispatch.waiting.unwrap_or(if has_shifts {
                Waiting::Cover
            } else {
                Waiting::Spread
            }),
            hail_taxis: dispatch.hail_taxis,
            assign_ahead: Seconds::from_minutes(dispatch.assign_ahead_min),
            min_charge: Seconds::from_minutes(dispatch.min_charge_min),
            planner_effort: dispatch.planner_effort,
            ration: !dispatch.no_rationing,
            warmup,
            end: warmup + period,
            period,
            batches: 1,
            settles,
            may_repeat: settles && simulation.days.is_none(),
            seed: simulation.seed,
            is_unlimited: false,
            records_needs: false,
        }
    }

    /// `long_trip`, `daily_trips` and `replayed_days` are what the demand implies.
    pub(super) fn for_demand(
        self,
        scenario: &Scenario,
        long_trip: Metres,
        daily_trips: Option<f64>,
        replayed_days: Option<i32>,
    ) -> Result<Self> {
        let range = self
            .cars
            .iter()
            .fold(Metres::ENDLESS, |least, car| least.min(car.range));
        let longest_hail = scenario
            .requests
            .longest_hail_km
            .map_or(long_trip.min(Metres(range.0 / 4)), Metres::from_km);
        if longest_hail >= range {
            return Err(Error::input(
                format!(
                    "no taxi with a range of {} km could ever be fit for a hail of {} km",
                    range.km(),
                    longest_hail.km()
                ),
                "lower --longest-hail-km, or raise --range-km",
            ));
        }
        let stop = self.usual_stop();
        if stop <= self.charge_below {
            return Err(Error::input(
                format!(
                    "taxis would set off to charge below {} of the battery, and stop at {stop}",
                    self.charge_below
                ),
                "raise --charge-to, or lower --charge-below",
            ));
        }
        let daily_trips = scenario
            .requests
            .daily_trips
            .or(daily_trips)
            .unwrap_or(DAILY_TRIPS_PER_TAXI * f64::from(self.taxis));
        if daily_trips > MOST_DAILY_TRIPS {
            return Err(Error::input(
                format!(
                    "the demand is {daily_trips:.0} requests a day, and the simulator takes up to {MOST_DAILY_TRIPS}"
                ),
                "check that the rates are per hour, or scale them with --daily-trips",
            ));
        }
        let days = scenario
            .simulation
            .days
            .unwrap_or(replayed_days.map_or(1.0, |days| f64::from(days).min(1000.0)));
        let period = Seconds::from_minutes(days * 1440.0);
        let mut setup = Self {
            longest_hail,
            daily_trips,
            period,
            ..self
        };
        setup.measure(1);
        Ok(setup)
    }

    /// The same fleet in another season.
    pub fn in_season(&self, season: &Season, tariff: Option<&Tariff>) -> Self {
        let (mut setup, old) = (self.clone(), &self.season);
        setup.daily_trips *= season.demand_factor / old.demand_factor;
        setup.aux_kw += season.aux_kw - old.aux_kw;
        setup.use_more(season.consumption_factor / old.consumption_factor);
        let days = 7 / self.kinds_of_day();
        let prices = |kind: usize| Some(tariff?.mean(season, kind * days..(kind + 1) * days));
        setup.tariff = (0..self.kinds_of_day()).filter_map(prices).collect();
        setup.season = season.clone();
        setup
    }

    /// Multiplies the energy for each km.
    pub fn use_more(&mut self, factor: f64) {
        for car in &mut self.cars {
            car.kwh_per_km *= factor;
            car.range = Metres::from_km(car.range.km() / factor);
        }
    }

    /// The same fleet, on the same requests, if it never had to charge. All that concerns only
    /// energy is set alike, so that setups which differ in nothing else give equal ones.
    pub fn never_charging(&self) -> Self {
        let car = Vehicle {
            range: Metres::from_km(ENDLESS_RANGE_KM),
            kwh_per_km: 0.001,
            share: 1.0,
            model: None,
        };
        Self {
            cars: vec![car],
            home_share: 0.0,
            charging: Charging::Visible,
            season: Season::whole_year(),
            aux_kw: 0.0,
            cruise_kmh: 0.0,
            tariff: Arc::default(),
            is_unlimited: true,
            never_charges: true,
            ..self.clone()
        }
    }

    /// Whether batteries run down with time, as well as with the drives that taxis are sent on.
    #[inline]
    pub fn drains(&self) -> bool {
        self.cruise_kmh > 0.0 || self.aux_kw > 0.0
    }

    /// The share of the days on which a terminal works.
    pub fn availability(&self) -> f64 {
        if self.is_unlimited {
            1.0
        } else {
            self.availability
        }
    }

    /// How many of a station's terminals the fleet could ever use.
    pub fn useful(&self, terminals: u32) -> u32 {
        let spare = if self.availability() < 1.0 { 20 } else { 1 };
        terminals.min(self.taxis * spare)
    }

    /// The share of the battery at which a fast charge stops.
    pub fn usual_stop(&self) -> f64 {
        self.charge_to.unwrap_or(if self.cars[0].model.is_some() {
            DC_STOP
        } else {
            1.0
        })
    }

    /// A terminal of one kind, at its full power.
    pub fn outlet(&self, charger: usize) -> Outlet {
        let Charger { kw, is_ac, .. } = self.chargers[charger];
        Outlet {
            kw,
            is_ac,
            plug: self.plug,
            stop: self.charge_to,
        }
    }

    pub(super) fn home_outlet(&self) -> Outlet {
        Outlet {
            kw: self.home_kw,
            is_ac: true,
            plug: Seconds::ZERO,
            stop: Some(1.0),
        }
    }

    /// The mean power of a session from low to its stop, over the energy that the cars that can
    /// use the outlet need. Zero where none can.
    pub fn usual_kw(&self, outlet: Outlet) -> f64 {
        if self.cars[0].model.is_none() && outlet.plug == Seconds::ZERO {
            return outlet.kw;
        }
        let (mut kwh, mut hours) = (0.0, 0.0);
        for car in &self.cars {
            if let Some(session) = car.session(outlet, self.charge_below) {
                kwh += car.share * car.kwh_per_km;
                hours += car.share * car.kwh_per_km * session.1 / session.0;
            }
        }
        if hours > 0.0 { kwh / hours } else { 0.0 }
    }

    /// The fleet's mean of a figure of its cars.
    pub fn mean(&self, figure: impl Fn(&Vehicle) -> f64) -> f64 {
        self.cars.iter().map(|car| car.share * figure(car)).sum()
    }

    pub fn idle_top_up(&self) -> f64 {
        self.idle_top_up
            .unwrap_or(if self.dispatcher == Dispatcher::Planner {
                PLANNER_TOP_UP
            } else {
                0.0
            })
    }

    /// The most kWh a day that the fleet can take between shifts: at home, and anywhere.
    pub fn most_between_shifts(&self) -> (f64, f64) {
        let Some(rota) = &self.rota else {
            return (0.0, 0.0);
        };
        let (battery, scale) = (
            self.mean(Vehicle::battery_kwh),
            f64::from(self.taxis) / rota.cars.len() as f64 * 24.0 / rota.cycle.hours(),
        );
        let (mut home, mut anywhere) = (0.0, 0.0);
        for spans in &rota.cars {
            let off =
                rota.cycle.hours() - spans.iter().map(|span| span.length.hours()).sum::<f64>();
            let refills = if off > 0.0 {
                spans.len() as f64 * battery
            } else {
                0.0
            };
            home += self.home_share * refills.min(off * self.home_kw);
            anywhere += refills;
        }
        (scale * home, scale * anywhere)
    }

    /// The share of the day for which a taxi has a driver.
    pub fn shift_share(&self) -> f64 {
        self.rota.as_ref().map_or(1.0, |rota| rota.share())
    }

    /// How many of the taxis `on_shift` the rules keep back for hails.
    pub fn hail_taxis(&self, on_shift: u32) -> u32 {
        self.hail_taxis.unwrap_or(on_shift / 10)
    }

    /// The work of simulating a day, in units of about a microsecond. Searches count this rather
    /// than the clock, so that they repeat exactly.
    pub fn daily_work(&self) -> f64 {
        let taxis = f64::from(self.taxis);
        let each_request = match self.dispatcher {
            Dispatcher::Rules if self.waiting == Waiting::Cover => 1.2,
            Dispatcher::Rules => 0.6,
            Dispatcher::Planner => 4.0 + taxis.min(400.0) / 400.0,
        };
        50.0 + 4.0 * taxis * self.shift_share() + each_request * self.daily_trips
    }

    /// The work of one replication.
    pub fn work(&self) -> f64 {
        self.daily_work() * self.end.hours() / 24.0
    }
}

fn vehicles(cars: &[Arc<Car>], scenario: &Scenario) -> Vec<Vehicle> {
    let (fleet, all) = (
        &scenario.fleet,
        cars.iter().map(|car| car.count).sum::<f64>(),
    );
    let vehicle = |range_km: f64, kwh_per_km: f64, share, model| Vehicle {
        range: Metres::from_km(range_km / fleet.consumption_factor),
        kwh_per_km: kwh_per_km * fleet.consumption_factor,
        share,
        model,
    };
    if cars.is_empty() {
        return vec![vehicle(fleet.range_km, fleet.kwh_per_km, 1.0, None)];
    }
    let named = |car: &Arc<Car>| {
        vehicle(
            car.usable_kwh / car.kwh_per_km,
            car.kwh_per_km,
            car.count / all,
            Some(car.clone()),
        )
    };
    cars.iter().map(named).collect()
}
