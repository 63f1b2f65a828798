//! The cost model as models/cost.md states it, whole or on a core of its offers.

use good_lp::{Expression, ObjectiveDirection, Variable, variable};

use super::{Assignment, Choice, CostProblem};
use crate::siting::formulation::{Formulation, Name, Names};

/// The offers that a model may take, in order, and how many of their sites each zone may use.
pub(super) struct Core {
    pub offers: Vec<Choice>,
    pub nearest: usize,
}

impl Core {
    pub fn whole(problem: &CostProblem) -> Self {
        let offers = problem
            .offers
            .iter()
            .enumerate()
            .flat_map(|(site, offers)| (0..offers.len()).map(move |offer| (site, offer)));
        Self {
            offers: offers.collect(),
            nearest: usize::MAX,
        }
    }
}

/// One site's variables.
struct Station {
    site: usize,
    is_open: Expression,
    /// The sessions that it is sent, less those in its pieces.
    balance: Expression,
}

/// The first variables are the core's offers. Every cost is multiplied by `scale`.
pub(super) fn formulation(
    problem: &CostProblem,
    core: &Core,
    start: &Assignment,
    scale: f64,
    names: Option<Names>,
) -> Formulation {
    let mut model = Formulation::new(ObjectiveDirection::Minimisation, names);
    let build = |&choice: &Choice| {
        let name = Name::Level("build", choice.0, choice.1, None);
        (
            choice,
            model.variable(
                name,
                variable().binary(),
                problem.offer(choice).daily * scale,
                f64::from(start.choices.contains(&choice)),
            ),
        )
    };
    let built: Vec<(Choice, Variable)> = core.offers.iter().map(build).collect();
    let station = |own: &[(Choice, Variable)]| {
        let (site, is_open) = (
            own[0].0.0,
            own.iter().map(|offer| offer.1).sum::<Expression>(),
        );
        one_level_at_most(&mut model, problem, site, &is_open);
        let loads = own.iter().map(|&(choice, is_built)| {
            load_fits_the_level(&mut model, problem, choice, is_built, start, scale)
        });
        Station {
            site,
            is_open,
            balance: -loads.sum::<Expression>(),
        }
    };
    let mut stations: Vec<Station> = built.chunk_by(|a, b| a.0.0 == b.0.0).map(station).collect();
    for zone in 0..problem.zones() {
        zone_is_served_or_unmet(
            &mut model,
            problem,
            zone,
            (&mut stations, core.nearest),
            start,
            scale,
        );
    }
    every_cover_has_a_station(&mut model, problem, &stations);
    for station in stations {
        model.require(
            Name::Site("load_is_what_is_sent", station.site),
            station.balance.eq(0),
        );
    }
    building_keeps_the_budget(&mut model, problem, &built);
    model
}

fn one_level_at_most(
    model: &mut Formulation,
    problem: &CostProblem,
    site: usize,
    is_open: &Expression,
) {
    let is_open = is_open.clone();
    model.require(
        Name::Site("one_level", site),
        if problem.must_open[site] {
            is_open.eq(1)
        } else {
            is_open.leq(1)
        },
    );
}

/// Returns the level's load.
fn load_fits_the_level(
    model: &mut Formulation,
    problem: &CostProblem,
    choice: Choice,
    is_built: Variable,
    start: &Assignment,
    scale: f64,
) -> Expression {
    let mut left = start
        .choices
        .iter()
        .position(|own| *own == choice)
        .map_or(0.0, |station| start.loads[station]);
    let mut load = Expression::default();
    for (number, piece) in problem.offer(choice).level.pieces.iter().enumerate() {
        let name = |word| Name::Level(word, choice.0, choice.1, Some(number));
        let sessions = model.variable(
            name("load"),
            variable().min(0),
            piece.slope * scale,
            left.clamp(0.0, piece.width),
        );
        model.require(
            name("only_if_built"),
            (sessions - piece.width * is_built).leq(0),
        );
        (left, load) = (left - piece.width, load + sessions);
    }
    load
}

fn zone_is_served_or_unmet(
    model: &mut Formulation,
    problem: &CostProblem,
    zone: usize,
    (stations, nearest): (&mut [Station], usize),
    start: &Assignment,
    scale: f64,
) {
    let (sessions, row, flows) = (
        problem.sessions[zone],
        problem.row(zone),
        start.of_zone(zone),
    );
    let mut drives: Vec<f64> = stations.iter().map(|station| row[station.site]).collect();
    drives.sort_by(f64::total_cmp);
    let farthest = drives
        .get(nearest - 1)
        .map_or(f64::MAX, |drive| drive.min(f64::MAX));
    let unmet = flows[start.choices.len()] / sessions;
    let mut shares = Expression::from(model.variable(
        Name::Zone("unmet", zone),
        variable().min(0),
        problem.unmet * sessions * scale,
        unmet,
    ));
    for station in stations {
        let at_start = start
            .choices
            .iter()
            .position(|choice| choice.0 == station.site)
            .map_or(0.0, |place| flows[place] / sessions);
        if row[station.site] <= farthest || at_start > 1e-9 {
            let share = model.variable(
                Name::Pair("send", zone, station.site),
                variable().min(0),
                sessions * row[station.site] * scale,
                at_start,
            );
            model.require(
                Name::Pair("only_if_open", zone, station.site),
                (share - station.is_open.clone()).leq(0),
            );
            station.balance.add_mul(sessions, share);
            shares += share;
        }
    }
    model.require(Name::Zone("served_once", zone), shares.eq(1));
}

fn every_cover_has_a_station(model: &mut Formulation, problem: &CostProblem, stations: &[Station]) {
    for (number, cover) in problem.covers.iter().enumerate() {
        let within = stations
            .iter()
            .filter(|station| cover.binary_search(&station.site).is_ok());
        model.require(
            Name::Numbered("station_in_reach", number),
            within
                .map(|station| &station.is_open)
                .sum::<Expression>()
                .geq(1),
        );
    }
}

/// In shares of the budget, since HiGHS's tolerances are absolute.
fn building_keeps_the_budget(
    model: &mut Formulation,
    problem: &CostProblem,
    built: &[(Choice, Variable)],
) {
    if let Some(budget) = problem.budget {
        let spent: Expression = built
            .iter()
            .map(|&(choice, is_built)| problem.offer(choice).price / budget.max(1.0) * is_built)
            .sum();
        model.require(Name::Plain("budget"), spent.leq(budget / budget.max(1.0)));
    }
}
