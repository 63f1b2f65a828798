//! Rechecks a solution from the problem alone. It shares no code with the solvers.

use petgraph::algo::dinics;
use petgraph::graph::DiGraph;

use super::{Model, Options, Problem, Solution};
use crate::error::{Error, Result};

const TOLERANCE: f64 = 1e-7;

type Verdict<T = ()> = std::result::Result<T, String>;

pub(super) fn verify(
    problem: &Problem,
    model: Model,
    options: &Options,
    solution: &Solution,
) -> Result<()> {
    recheck(problem, model, options, solution).map_err(|fault| {
        Error::other(format!(
            "the {} layout failed its check: {fault}",
            model.name()
        ))
        .remedy("this is a bug in chargesite; please report it with your input files")
    })
}

fn recheck(problem: &Problem, model: Model, options: &Options, solution: &Solution) -> Verdict {
    let terminals = solution.terminals();
    let open: Vec<usize> = (0..terminals.len())
        .filter(|&site| terminals[site] > 0)
        .collect();
    let opened = open
        .iter()
        .filter(|&&site| problem.existing[site] == 0)
        .count();
    let is_free = model == Model::SetCover && options.terminals == 0;
    keeps_budget_and_limits(
        problem,
        if is_free {
            opened as u32
        } else {
            options.terminals
        },
        terminals,
    )?;
    if model != Model::Demand
        && options
            .settings
            .stations
            .is_some_and(|most| opened > most as usize)
    {
        return Err(format!("it opens {opened} sites"));
    }
    let index = problem.straight().map(|straight| straight.index(&open));
    let nearest = |zone: usize| {
        let near = index
            .as_ref()
            .map(|index| Vec::from_iter(index.first(zone)));
        near.as_ref()
            .unwrap_or(&open)
            .iter()
            .map(|&site| problem.km(zone, site))
            .fold(f64::INFINITY, f64::min)
    };
    let within = |limit: f64| {
        (0..problem.zones()).map(move |zone| {
            Some(nearest(zone))
                .filter(|km| *km <= limit)
                .ok_or_else(|| format!("zone {} reaches no station", problem.zone_id(zone)))
        })
    };
    let cover_km = || options.settings.cover_km.ok_or("it has no radius");
    let objective = match model {
        Model::PMedian => within(f64::MAX)
            .zip(&problem.weights)
            .map(|(km, weight)| Ok(km? * weight))
            .sum::<Verdict<f64>>()?,
        Model::PCentre => {
            within(f64::MAX).try_fold(0.0, |longest: f64, km| km.map(|km| longest.max(km)))?
        }
        Model::SetCover => within(cover_km()?)
            .try_for_each(|km| km.map(drop))
            .map(|()| opened as f64)?,
        Model::MaxCover => within(cover_km()?)
            .zip(&problem.weights)
            .filter_map(|(km, weight)| km.ok().map(|_| weight))
            .sum(),
        Model::Demand => {
            let (radii, total) = solution
                .radii
                .zip(solution.demand_total)
                .ok_or("it has no radii")?;
            keeps_far_rule(problem, &open, radii.far_km)?;
            demand_met(problem, terminals, radii.close_km, total)
        }
    };
    let bound_is_beyond = match model {
        Model::Demand | Model::MaxCover => solution.bound() >= solution.objective(),
        _ => solution.bound() <= solution.objective(),
    };
    if (objective - solution.objective()).abs() > TOLERANCE * objective + 1e-10 {
        return Err(format!(
            "its objective is {objective:.9}, not {:.9}",
            solution.objective()
        ));
    }
    if !bound_is_beyond {
        return Err(format!("it beats its own bound of {}", solution.bound()));
    }
    Ok(())
}

fn keeps_budget_and_limits(problem: &Problem, budget: u32, terminals: &[u32]) -> Verdict {
    let mut new = 0;
    for (site, &count) in terminals.iter().enumerate() {
        if count < problem.existing[site] || problem.limits[site].is_some_and(|most| count > most) {
            return Err(format!(
                "site {} has {count} terminals",
                problem.site_id(site)
            ));
        }
        new += count - problem.existing[site];
    }
    if new > budget {
        return Err(format!("it has {new} new terminals"));
    }
    Ok(())
}

fn keeps_far_rule(problem: &Problem, open: &[usize], far: f64) -> Verdict {
    for zone in 0..problem.zones() {
        let row = problem.row(zone);
        let mut sites = row.iter().zip(&problem.limits);
        if !open.iter().any(|&site| row[site] <= far)
            && sites.any(|(&km, &limit)| km <= far && limit != Some(0))
        {
            return Err(format!(
                "zone {} has no terminal within {far}",
                problem.zone_id(zone)
            ));
        }
    }
    Ok(())
}

/// A maximum flow from the zones to the terminals, in whole units so that it ends exactly.
fn demand_met(problem: &Problem, terminals: &[u32], close: f64, total: f64) -> f64 {
    let most = total.min(terminals.iter().map(|&count| f64::from(count)).sum());
    let weight: f64 = problem.weights.iter().sum();
    if most == 0.0 || weight == 0.0 {
        return 0.0;
    }
    let scale = 1e15 / most;
    let units = |amount: f64| (amount.min(most) * scale).round() as u64;
    let mut graph = DiGraph::<(), u64>::new();
    let (source, sink) = (graph.add_node(()), graph.add_node(()));
    let mut stations = Vec::new();
    for (site, &count) in terminals
        .iter()
        .enumerate()
        .filter(|(_, count)| **count > 0)
    {
        let station = graph.add_node(());
        graph.add_edge(station, sink, units(f64::from(count)));
        stations.push((site, station));
    }
    for zone in 0..problem.zones() {
        let (node, demand) = (
            graph.add_node(()),
            units(problem.weights[zone] / weight * total),
        );
        graph.add_edge(source, node, demand);
        for &(_, station) in stations
            .iter()
            .filter(|(site, _)| problem.row(zone)[*site] <= close)
        {
            graph.add_edge(node, station, demand);
        }
    }
    dinics(&graph, source, sink).0 as f64 / scale
}

#[cfg(test)]
mod tests {
    use super::super::Radii;
    use super::super::solution::Outcome;
    use super::*;

    /// Two zones, each 1 from its own site and 5 from the other's. The second site holds one.
    fn fault(model: Model, terminals: [u32; 2], objective: f64, bound: f64) -> Option<String> {
        let problem = Problem::new(vec![1.0, 5.0, 5.0, 1.0], 2).unwrap();
        let problem = problem.with_limits(vec![None, Some(1)]).unwrap();
        let outcome = Outcome {
            radii: Some(Radii {
                close_km: 1.0,
                far_km: 2.0,
            }),
            demand_total: Some(3.0),
            ..Outcome::new(terminals.to_vec(), objective, bound, "")
        };
        let options = Options::new(3).cover(2.0);
        recheck(
            &problem,
            model,
            &options,
            &Solution::new(&problem, &options, outcome),
        )
        .err()
    }

    #[test]
    fn each_kind_of_fault_is_caught() {
        assert_eq!(fault(Model::PMedian, [2, 1], 2.0, 2.0), None);
        assert_eq!(fault(Model::Demand, [2, 1], 2.5, 3.0), None);
        for (model, terminals, objective, bound, words) in [
            (Model::PMedian, [3, 1], 2.0, 2.0, "4 new terminals"),
            (Model::PMedian, [1, 2], 2.0, 2.0, "site 1 has 2"),
            (Model::PMedian, [3, 0], 2.0, 2.0, "objective is 6"),
            (Model::PMedian, [0, 0], 2.0, 2.0, "reaches no station"),
            (Model::PMedian, [2, 1], 2.0, 2.1, "its own bound"),
            (Model::PCentre, [3, 0], 1.0, 1.0, "objective is 5"),
            (
                Model::SetCover,
                [3, 0],
                1.0,
                1.0,
                "zone 1 reaches no station",
            ),
            (Model::SetCover, [2, 1], 1.0, 1.0, "objective is 2"),
            (Model::MaxCover, [3, 0], 2.0, 2.0, "objective is 1"),
            (Model::MaxCover, [2, 1], 2.0, 1.9, "its own bound"),
            (Model::Demand, [3, 0], 1.5, 3.0, "zone 1 has no terminal"),
            (Model::Demand, [2, 1], 3.0, 3.0, "objective is 2.5"),
            (Model::Demand, [2, 1], 2.5, 2.4, "its own bound"),
        ] {
            let fault = fault(model, terminals, objective, bound).unwrap();
            assert!(fault.contains(words), "{fault}");
        }
    }
}
