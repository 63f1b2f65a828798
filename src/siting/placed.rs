//! The models on a study, as the commands use them.

use std::path::Path;
use std::sync::Arc;

use super::clock::Clock;
use super::options::USUAL_WORK;
use super::problem::stations;
use super::{
    Method, Model, Options, Problem, Radii, Solution, Status, classic, demand, highs, p_median,
};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::region::Region;
use crate::scenario::{Scenario, SitingSettings};
use crate::study::Layout;
use crate::study::words::count;

/// A model's layout for a study, with its evidence.
#[derive(Debug, Clone)]
pub(crate) struct Placed {
    pub model: Model,
    pub layout: Layout,
    pub status: Status,
    pub objective: f64,
    pub bound: f64,
    pub gap: f64,
    /// What closed the proof, or what the bound rests on, in a few words.
    pub proof: String,
    /// The weighted mean distance from a zone to its nearest station.
    pub mean_km: f64,
    /// The longest such distance, over the zones that reach a station.
    pub longest_km: f64,
    /// Set covering and maximal covering only: the radius, and the share of the weight within it.
    pub cover: Option<(f64, f64)>,
    /// Demand model only.
    pub radii: Option<Radii>,
    /// Demand model only: the sum of the zones' demand, in terminals.
    pub demand_total: Option<f64>,
    /// Demand model only: zones with no site within `far`.
    pub exempt_zones: Vec<usize>,
    /// Anything else that the user should hear, one sentence each.
    pub notes: Vec<String>,
}

/// When a command's solve ends, short of its gap.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    seconds: f64,
    /// The user chose no gap and no time limit, so the demand model ends on counted work instead.
    is_counted: bool,
}

impl Allowance {
    pub fn of(scenario: &Scenario, seconds: f64) -> Self {
        Self {
            seconds,
            is_counted: !scenario.is_given("gap") && scenario.siting.time_limit.is_none(),
        }
    }
}

/// Set covering finds its own budget, so it needs none.
fn options(model: Model, settings: &SitingSettings, control: &Control) -> Result<Options> {
    let terminals = settings
        .terminals
        .or((model == Model::SetCover).then_some(0));
    Options::from_settings(
        &SitingSettings {
            terminals,
            ..settings.clone()
        },
        control,
    )
}

/// The radii that the demand model would use.
pub(crate) fn radii(region: &Region, settings: &SitingSettings) -> Result<Radii> {
    let options = Options::from_settings(settings, &Control::new())?;
    Ok(Radii::choose(
        &problem(region, Model::Demand, settings)?,
        &options,
    ))
}

/// Solves one model.
pub(crate) fn place(
    region: &Region,
    model: Model,
    settings: &SitingSettings,
    allowance: Allowance,
    control: &Control,
) -> Result<Placed> {
    let mut options = options(model, settings, control)?;
    options.settings.time_limit = Some(allowance.seconds);
    options.work = allowance.is_counted.then_some(USUAL_WORK);
    let problem = problem(region, model, settings)?;
    let omitted: usize = region
        .readings
        .iter()
        .map(|reading| reading.omitted_pairs)
        .sum();
    let absent = format!(
        "The matrix has no row for {}, and pairs with none count as unreachable",
        count(omitted, "pair")
    );
    let solution = problem
        .solve(model, &options)
        .map_err(|error| match error.kind() {
            ErrorKind::Infeasible if omitted > 0 => error.also(&absent),
            _ => error,
        })?;
    // To the solver a budget of 0 is no limit, but the user's 0 asks about what exists.
    if model == Model::SetCover && settings.terminals == Some(0) && solution.objective() > 0.0 {
        let message = format!(
            "the existing stations do not cover every zone: the smallest cover found adds {}",
            count(solution.objective() as usize, "site")
        );
        return Err(Error::infeasible(
            message,
            "leave out --terminals 0, or use --model max-cover to see what they cover",
        ));
    }
    let mut notes = solution.notes().to_vec();
    if omitted > 0 && omissions_matter(&problem, model, &options, &solution) {
        notes.push(format!("{absent}. If they were only left out for being long, another layout may be better: give every pair, with a blank where there is no route."));
    }
    let nearest = problem.nearest(&stations(solution.terminals()));
    let share_within = |limit: f64| {
        let near = nearest
            .iter()
            .zip(&problem.weights)
            .filter(|(km, _)| **km <= limit);
        near.fold(0.0, |sum, (_, weight)| sum + weight)
            / problem.weights.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    };
    Ok(Placed {
        longest_km: nearest.iter().copied().fold(0.0, f64::max),
        cover: solution.cover_km.map(|km| (km, share_within(km))),
        model,
        layout: Layout::new(solution.terminals().to_vec()),
        status: solution.status(),
        objective: solution.objective(),
        bound: solution.bound(),
        gap: solution.gap(),
        proof: solution.proof().to_owned(),
        mean_km: solution.mean_distance(),
        radii: solution.radii,
        demand_total: solution.demand_total,
        exempt_zones: solution.exempt_zones().to_vec(),
        notes,
    })
}

/// Whether an unreachable pair could lie within the model's radius, or give the P-median a better layout.
fn omissions_matter(
    problem: &Problem,
    model: Model,
    options: &Options,
    solution: &Solution,
) -> bool {
    let uncut = problem.uncut();
    let radius = solution
        .radii
        .map(|radii| radii.close_km.max(radii.far_km))
        .or(solution.cover_km)
        .or((model == Model::PCentre).then(|| solution.objective()));
    if let Some(radius) = radius {
        let hides = |zone: usize| {
            (0..problem.sites())
                .any(|site| problem.km(zone, site).is_infinite() && uncut.km(zone, site) < radius)
        };
        return (0..problem.zones()).any(hides);
    }
    let total = |terminals: Vec<u32>| {
        uncut
            .nearest(&stations(&terminals))
            .iter()
            .zip(&uncut.weights)
            .map(|(km, weight)| km * weight)
            .sum::<f64>()
    };
    let other = p_median::solve_heuristic(&uncut, options, &Clock::start(Model::PMedian, options));
    other.is_ok_and(|terminals| total(terminals) < solution.bound() * (1.0 - 1e-9))
}

/// A good layout of one of the paper's two models, with no proof, from a fixed amount of search. It ignores the time limit.
pub(crate) fn solve_heuristic(
    region: &Region,
    model: Model,
    settings: &SitingSettings,
    control: &Control,
) -> Result<Layout> {
    let mut options = Options::from_settings(settings, control)?;
    options.settings.time_limit = None;
    let (problem, clock) = (
        problem(region, model, settings)?,
        Clock::start(model, &options),
    );
    let terminals = match model {
        Model::Demand => demand::solve_heuristic(&problem, &options, &clock)?,
        _ => p_median::solve_heuristic(&problem, &options, &clock)?,
    };
    Ok(Layout::new(terminals))
}

/// The settings' terminals at the stations of `like`, dealt as the P-median deals them. There are
/// at least as many terminals as new stations.
pub(crate) fn deal_terminals(
    region: &Region,
    settings: &SitingSettings,
    like: &Layout,
) -> Result<Layout> {
    let is_new = |&(site, _): &(usize, u32)| region.sites[site].existing == 0;
    let opened = Vec::from_iter(like.stations().filter(is_new).map(|(site, _)| site));
    let problem = problem(region, Model::PMedian, settings)?;
    let budget = settings.terminals.unwrap_or(0);
    Ok(Layout::new(p_median::deal::terminals(
        &problem, &opened, budget,
    )))
}

/// Writes the textbook formulation, as LP or MPS according to the ending of `path`.
pub(crate) fn write_model(
    region: &Region,
    model: Model,
    settings: &SitingSettings,
    path: &Path,
) -> Result<()> {
    let options = options(model, settings, &Control::new())?;
    let problem = problem(region, model, settings)?;
    let formulation = match model {
        Model::PMedian => p_median::named_formulation(&problem, &options)?,
        Model::Demand => demand::named_formulation(&problem, &options)?,
        _ => classic::named_formulation(&problem, model, &options)?,
    };
    highs::write(formulation, path)
}

fn problem(region: &Region, model: Model, settings: &SitingSettings) -> Result<Problem> {
    region.require_zones()?;
    if region.sites.is_empty() {
        return Err(Error::input(
            "there is no candidate site",
            "give --sites or --matrix",
        ));
    }
    let (zones, sites) = (region.zones.iter(), region.sites.iter());
    let weights = if model != Model::Demand && settings.unweighted {
        vec![1.0; zones.len()]
    } else {
        zones.clone().map(|zone| zone.weight).collect()
    };
    let is_large = model == Model::PMedian
        && settings.method == Method::Auto
        && zones.len() * sites.len() > p_median::FULL_PAIRS;
    let mut problem = match is_large.then(|| region.travel.straight()).flatten() {
        Some(straight) => Problem::of_points(straight),
        None => Problem::shared(region.travel.zone_to_site_km()?, sites.len())?,
    };
    problem.ids = Some(Arc::new([
        zones.map(|zone| zone.id.clone()).collect(),
        sites.clone().map(|site| site.id.clone()).collect(),
    ]));
    problem
        .with_weights(weights)?
        .with_limits(
            sites
                .clone()
                .map(|site| site.limit(&region.operation.chargers))
                .collect(),
        )?
        .with_existing(sites.map(|site| site.existing).collect())
}
