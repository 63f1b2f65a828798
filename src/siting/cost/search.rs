//! A good layout for the cost model, with no proof.
//!
//! Each station in turn takes the site and the level that best suit the sessions that it has, and
//! the sessions are then sent afresh. From there, stations are closed, split, grown and shrunk.

use rayon::prelude::*;

use super::{Assignment, Choice, CostProblem};
use crate::siting::clock::Clock;

/// The work of one search, in zone-site pairs. A small problem gets many trials, and a large one few.
const WORK: f64 = 1.2e9;
/// Trials are made this many at a time, whatever the number of threads.
const BATCH: usize = 4;
/// How many of the sites nearest to a station's sessions are priced.
const SHORTLIST: usize = 12;

/// The sessions that one station is to take, as (zone, sessions), and its site so far.
type Cluster = (usize, Vec<(usize, f64)>);

#[derive(Clone, Copy)]
enum Move {
    Close(usize),
    Split(usize),
    /// A station takes the offer with the next higher or lower capacity, of any kind.
    Resize(usize, bool),
    /// A station for the sessions that are unmet.
    Open,
}

pub(super) fn improve(problem: &CostProblem, start: Vec<Choice>, clock: &Clock) -> Assignment {
    let first = Assignment::rough(problem, covering(problem, start));
    let mut best = descend(problem, clusters(problem, &first), Some(first));
    let (mut trials, mut next, mut failures) = (
        (WORK / (3 * problem.drives.len() + 1) as f64).clamp(60.0, 2000.0) as usize,
        0,
        0,
    );
    loop {
        let stations = 0..best.choices.len();
        let each = |station| {
            [
                Move::Close(station),
                Move::Split(station),
                Move::Resize(station, true),
                Move::Resize(station, false),
            ]
        };
        let moves: Vec<Move> = stations.flat_map(each).chain([Move::Open]).collect();
        if failures >= moves.len() || trials < BATCH || clock.is_up() {
            return best;
        }
        let made: Vec<Assignment> = (next..next + BATCH)
            .into_par_iter()
            .filter_map(|turn| make(problem, &best, moves[turn % moves.len()]))
            .collect();
        (trials, next, failures) = (
            trials - BATCH,
            (next + BATCH) % moves.len(),
            failures + BATCH,
        );
        for trial in made {
            if is_better(problem, &trial, &best) {
                (best, failures) = (trial, 0);
            }
        }
    }
}

fn is_better(problem: &CostProblem, trial: &Assignment, best: &Assignment) -> bool {
    (problem.breach(&trial.choices), trial.cost * (1.0 + 1e-9))
        < (problem.breach(&best.choices), best.cost)
}

/// Adds the existing stations, and then cheap ones until every cover has a station.
fn covering(problem: &CostProblem, mut choices: Vec<Choice>) -> Vec<Choice> {
    let lacking: Vec<usize> = (0..problem.sites())
        .filter(|&site| problem.must_open[site] && choices.iter().all(|choice| choice.0 != site))
        .collect();
    choices.extend(lacking.into_iter().map(|site| (site, 0)));
    loop {
        let mut gains = vec![0.0; problem.sites()];
        problem
            .uncovered(choices.iter().map(|choice| choice.0))
            .flatten()
            .for_each(|&site| gains[site] += 1.0);
        let worth = |site: usize| gains[site] / (problem.offers[site][0].price + 1.0);
        let Some(site) = (0..problem.sites())
            .filter(|&site| gains[site] > 0.0)
            .max_by(|&a, &b| worth(a).total_cmp(&worth(b)))
        else {
            return choices;
        };
        choices.push((site, 0));
    }
}

/// Sessions that are unmet go with their nearest station, so that it can grow for them.
fn clusters(problem: &CostProblem, assignment: &Assignment) -> Vec<Cluster> {
    let mut clusters: Vec<Cluster> = assignment
        .choices
        .iter()
        .map(|choice| (choice.0, Vec::new()))
        .collect();
    for zone in 0..problem.zones() {
        for (place, &sessions) in assignment
            .of_zone(zone)
            .iter()
            .enumerate()
            .filter(|(_, sessions)| **sessions > 1e-9)
        {
            match clusters.get_mut(place) {
                Some(cluster) => cluster.1.push((zone, sessions)),
                None => join_nearest(problem, &mut clusters, (zone, sessions)),
            }
        }
    }
    clusters
}

fn join_nearest(problem: &CostProblem, clusters: &mut [Cluster], (zone, sessions): (usize, f64)) {
    let row = problem.row(zone);
    if let Some(nearest) = clusters
        .iter_mut()
        .filter(|cluster| row[cluster.0].is_finite())
        .min_by(|a, b| row[a.0].total_cmp(&row[b.0]))
    {
        nearest.1.push((zone, sessions));
    }
}

fn make(problem: &CostProblem, best: &Assignment, change: Move) -> Option<Assignment> {
    let mut groups = clusters(problem, best);
    let nearest_free = |zone: usize| {
        let free = (0..problem.sites()).filter(|&site| {
            !problem.offers[site].is_empty() && best.choices.iter().all(|choice| choice.0 != site)
        });
        free.min_by(|&a, &b| problem.row(zone)[a].total_cmp(&problem.row(zone)[b]))
            .filter(|&site| problem.row(zone)[site].is_finite())
    };
    let mut trial = None;
    match change {
        Move::Close(station) if problem.must_open[best.choices[station].0] => return None,
        Move::Close(station) => groups
            .swap_remove(station)
            .1
            .into_iter()
            .for_each(|sessions| join_nearest(problem, &mut groups, sessions)),
        Move::Split(station) => {
            // The new station starts at the zone whose drives cost most, and takes all that are nearer to it.
            let (site, sessions) = &groups[station];
            let burden = |&&(zone, sessions): &&(usize, f64)| sessions * problem.row(zone)[*site];
            let new = nearest_free(
                sessions
                    .iter()
                    .max_by(|a, b| burden(a).total_cmp(&burden(b)))?
                    .0,
            )?;
            let nearer = groups.iter_mut().flat_map(|(site, sessions)| {
                sessions.extract_if(.., |(zone, _)| {
                    problem.row(*zone)[new] < problem.row(*zone)[*site]
                })
            });
            let taken = nearer.collect();
            groups.push((new, taken));
        }
        Move::Open => {
            let unmet = |zone: usize| best.of_zone(zone)[best.choices.len()];
            let new = nearest_free(
                (0..problem.zones())
                    .max_by(|&a, &b| unmet(a).total_cmp(&unmet(b)))
                    .filter(|&zone| unmet(zone) > 1e-6)?,
            )?;
            let largest = (0..problem.offers[new].len()).max_by(|&a, &b| {
                problem
                    .offer((new, a))
                    .level
                    .capacity()
                    .total_cmp(&problem.offer((new, b)).level.capacity())
            })?;
            groups = clusters(
                problem,
                &Assignment::rough(problem, [&best.choices[..], &[(new, largest)]].concat()),
            );
        }
        Move::Resize(station, grows) => {
            let (mut choices, (site, own)) = (best.choices.clone(), best.choices[station]);
            let capacity = |offer: usize| {
                problem.offer((site, offer)).level.capacity() * if grows { 1.0 } else { -1.0 }
            };
            // Of the offers on that side, the one that would cost least at the load that fits it.
            let fitting = |offer: usize| {
                let offer = problem.offer((site, offer));
                offer.daily + offer.level.cost(best.loads[station], problem.unmet)
            };
            choices[station].1 = (0..problem.offers[site].len())
                .filter(|&offer| capacity(offer) > capacity(own))
                .min_by(|&a, &b| fitting(a).total_cmp(&fitting(b)))?;
            groups = clusters(problem, trial.insert(Assignment::rough(problem, choices)));
        }
    }
    Some(descend(problem, groups, trial))
}

/// Fits stations to the clusters and sends the sessions afresh, for as long as that gains.
fn descend(
    problem: &CostProblem,
    mut groups: Vec<Cluster>,
    mut best: Option<Assignment>,
) -> Assignment {
    for round in 0.. {
        let trial = Assignment::rough(problem, fit(problem, &groups));
        groups = clusters(problem, &trial);
        match best {
            Some(kept) if round >= 8 || !is_better(problem, &trial, &kept) => return kept,
            _ => best = Some(trial),
        }
    }
    unreachable!("the rounds are counted")
}

/// The best site and offer for each cluster, within the covers and as far as can be the budget.
fn fit(problem: &CostProblem, clusters: &[Cluster]) -> Vec<Choice> {
    let mut sites: Vec<usize> = clusters.iter().map(|cluster| cluster.0).collect();
    // For each cluster: its choices, with their costs.
    let mut options: Vec<Vec<(Choice, f64)>> = Vec::new();
    for (index, (own, sessions)) in clusters.iter().enumerate() {
        let mut driving = vec![0.0; problem.sites()];
        for &(zone, sessions) in sessions {
            driving
                .iter_mut()
                .zip(problem.row(zone))
                .for_each(|(sum, drive)| *sum += sessions * drive);
        }
        let others = sites.iter().copied().filter(|site| site != own);
        let alone: Vec<&Vec<usize>> = problem
            .uncovered(others)
            .filter(|cover| cover.binary_search(own).is_ok())
            .collect();
        let is_free = |&site: &usize| {
            !problem.must_open[*own]
                && !problem.offers[site].is_empty()
                && driving[site].is_finite()
                && !sites.contains(&site)
        };
        let mut near: Vec<(f64, usize)> = (0..problem.sites())
            .filter(is_free)
            .map(|site| (driving[site] + problem.offers[site][0].daily, site))
            .collect();
        near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let covers = |site: &usize| alone.iter().all(|cover| cover.binary_search(site).is_ok());
        let load: f64 = sessions.iter().map(|sessions| sessions.1).sum();
        let priced = |site: usize| {
            let cost = |(position, offer): (usize, &super::StationOption)| {
                (
                    (site, position),
                    driving[site] + offer.daily + offer.level.cost(load, problem.unmet),
                )
            };
            problem.offers[site]
                .iter()
                .enumerate()
                .map(cost)
                .collect::<Vec<_>>()
        };
        let least = |priced: &Vec<(Choice, f64)>| {
            priced
                .iter()
                .map(|option| option.1)
                .fold(f64::INFINITY, f64::min)
        };
        let shortlist = [*own].into_iter().chain(
            near.iter()
                .map(|near| near.1)
                .filter(covers)
                .take(SHORTLIST),
        );
        let best = shortlist
            .map(priced)
            .min_by(|a, b| least(a).total_cmp(&least(b)))
            .expect("a cluster has its own site");
        sites[index] = best[0].0.0;
        options.push(best);
    }
    within_budget(problem, &options)
}

/// From the cheapest options to build, takes the steps that save most for their price while the money lasts.
fn within_budget(problem: &CostProblem, options: &[Vec<(Choice, f64)>]) -> Vec<Choice> {
    let Some(budget) = problem.budget else {
        return options
            .iter()
            .filter_map(|own| Some(own.iter().min_by(|a, b| a.1.total_cmp(&b.1))?.0))
            .collect();
    };
    let price = |option: &(Choice, f64)| problem.offer(option.0).price;
    let mut taken: Vec<&(Choice, f64)> = options.iter().map(|own| &own[0]).collect();
    loop {
        let left = budget - taken.iter().map(|option| price(option)).sum::<f64>();
        let steps = options
            .iter()
            .enumerate()
            .flat_map(|(index, own)| own.iter().map(move |option| (index, option)));
        let gain = |&(index, option): &(usize, &(Choice, f64))| {
            (taken[index].1 - option.1) / (price(option) - price(taken[index])).max(1e-9)
        };
        let affordable =
            steps.filter(|step| gain(step) > 0.0 && price(step.1) - price(taken[step.0]) <= left);
        let Some((index, option)) = affordable.max_by(|a, b| gain(a).total_cmp(&gain(b))) else {
            return taken.into_iter().map(|option| option.0).collect();
        };
        taken[index] = option;
    }
}
