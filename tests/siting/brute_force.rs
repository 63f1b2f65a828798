//! Tiny cases against every layout there is.

use chargesite::siting::{Method, Model, Status};

use crate::case::{Case, is_close};

const CASES: u64 = 400;

fn tiny(seed: u64) -> Case {
    Case::random(seed, 1..=8, 1..=6, 4)
}

fn layouts(case: &Case) -> Vec<Vec<u32>> {
    let mut partial = vec![(Vec::new(), case.terminals)];
    for (&built, limit) in case.existing.iter().zip(&case.limits) {
        let extend = |(layout, left): (Vec<u32>, u32)| {
            let most = left.min(limit.unwrap_or(u32::MAX) - built);
            (0..=most).map(move |new| ([&layout[..], &[built + new]].concat(), left - new))
        };
        partial = partial.into_iter().flat_map(extend).collect();
    }
    partial.into_iter().map(|(layout, _)| layout).collect()
}

fn nearest(row: &[f64], layout: &[u32]) -> f64 {
    let open = row
        .iter()
        .zip(layout)
        .filter(|(_, terminals)| **terminals > 0);
    open.map(|(km, _)| *km).fold(f64::INFINITY, f64::min)
}

fn weighted_distance(case: &Case, layout: &[u32]) -> Option<f64> {
    let cost = |(row, weight): (&Vec<f64>, &f64)| {
        Some(nearest(row, layout))
            .filter(|km| km.is_finite())
            .map(|km| km * weight)
    };
    case.distances.iter().zip(&case.weights).map(cost).sum()
}

/// The new stations, if they are few enough.
fn opened(case: &Case, layout: &[u32]) -> Option<f64> {
    let opened = layout
        .iter()
        .zip(&case.existing)
        .filter(|(now, before)| **now > 0 && **before == 0);
    Some(opened.count() as f64).filter(|&count| count <= f64::from(case.stations))
}

fn p_median(case: &Case, layout: &[u32]) -> Option<f64> {
    opened(case, layout).and(weighted_distance(case, layout))
}

fn p_centre(case: &Case, layout: &[u32]) -> Option<f64> {
    let longest = case
        .distances
        .iter()
        .map(|row| nearest(row, layout))
        .fold(0.0, f64::max);
    opened(case, layout).and(longest.is_finite().then_some(longest))
}

fn set_cover(case: &Case, layout: &[u32]) -> Option<f64> {
    opened(case, layout).filter(|_| {
        case.distances
            .iter()
            .all(|row| nearest(row, layout) <= case.far)
    })
}

fn max_cover(case: &Case, layout: &[u32]) -> Option<f64> {
    let near = case
        .distances
        .iter()
        .zip(&case.weights)
        .filter(|(row, _)| nearest(row, layout) <= case.far);
    opened(case, layout).map(|_| near.map(|(_, weight)| weight).sum())
}

/// The maximum flow is the least cut: some sites' terminals, and the demand close to any other.
fn demand_met(case: &Case, layout: &[u32]) -> Option<f64> {
    let usable: Vec<u32> = case.limits.iter().map(|limit| limit.unwrap_or(1)).collect();
    if case
        .distances
        .iter()
        .any(|row| nearest(row, &usable) <= case.far && nearest(row, layout) > case.far)
    {
        return None;
    }
    let scale = case.demand_total / case.weights.iter().sum::<f64>().max(1e-300);
    let cut = |full: usize| {
        let is_full = |site: &usize| full >> site & 1 == 1;
        let escapes =
            |row: &[f64]| (0..layout.len()).any(|site| !is_full(&site) && row[site] <= case.close);
        let zones = case
            .distances
            .iter()
            .zip(&case.weights)
            .filter(|(row, _)| escapes(row));
        let terminals: u32 = (0..layout.len())
            .filter(is_full)
            .map(|site| layout[site])
            .sum();
        f64::from(terminals) + zones.map(|(_, weight)| weight * scale).sum::<f64>()
    };
    (0..1 << layout.len()).map(cut).min_by(f64::total_cmp)
}

fn check(model: Model, objective: fn(&Case, &[u32]) -> Option<f64>, better: fn(f64, f64) -> f64) {
    let mut infeasible = 0;
    for seed in 0..CASES {
        let case = tiny(seed);
        let all = layouts(&case);
        let best = all
            .iter()
            .filter_map(|layout| objective(&case, layout))
            .reduce(better);
        infeasible += u64::from(best.is_none());
        for method in [Method::Auto, Method::Milp] {
            let solution = case.solve(model, method);
            let context = format!("seed {seed}, {method:?}: {solution:?} against {best:?}");
            assert_eq!(solution.is_some(), best.is_some(), "{context}");
            let Some((solution, best)) = solution.zip(best) else {
                continue;
            };
            assert_eq!(solution.status(), Status::Optimal, "{context}");
            assert!(
                all.iter().any(|layout| layout == solution.terminals()),
                "{context}"
            );
            assert!(is_close(solution.objective(), best), "{context}");
            assert!(
                is_close(objective(&case, solution.terminals()).unwrap(), best),
                "{context}"
            );
        }
    }
    assert!(
        if model == Model::MaxCover {
            infeasible == 0
        } else {
            (20..CASES * 3 / 4).contains(&infeasible)
        },
        "{infeasible} cases were infeasible"
    );
}

#[test]
fn the_p_median_equals_brute_force() {
    check(Model::PMedian, p_median, f64::min);
}

#[test]
fn the_p_centre_equals_brute_force() {
    check(Model::PCentre, p_centre, f64::min);
}

#[test]
fn set_covering_equals_brute_force() {
    check(Model::SetCover, set_cover, f64::min);
}

#[test]
fn maximal_covering_equals_brute_force() {
    check(Model::MaxCover, max_cover, f64::max);
}

#[test]
fn the_demand_model_equals_brute_force() {
    check(Model::Demand, demand_met, f64::max);
}

#[test]
fn the_tie_break_places_the_whole_budget_and_nearly_always_finds_the_shortest_distance() {
    let (mut tied, mut missed) = (0, 0);
    for case in (0..CASES).map(tiny) {
        let Some(solution) = case.solve(Model::Demand, Method::Auto) else {
            continue;
        };
        let all = layouts(&case);
        assert_eq!(
            Some(solution.terminals().iter().sum::<u32>()),
            all.iter().map(|layout| layout.iter().sum()).max()
        );
        let is_optimal = |layout: &&Vec<u32>| {
            demand_met(&case, layout).is_some_and(|met| is_close(met, solution.objective()))
        };
        let distances: Vec<f64> = all
            .iter()
            .filter(is_optimal)
            .filter_map(|layout| weighted_distance(&case, layout))
            .collect();
        let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
        if distances.iter().any(|&distance| !is_close(distance, least)) {
            tied += 1;
            missed += u32::from(
                !weighted_distance(&case, solution.terminals())
                    .is_some_and(|own| is_close(own, least)),
            );
        }
    }
    assert!(
        tied > 50 && missed * 20 <= tied,
        "missed {missed} of {tied}"
    );
}

#[test]
fn the_remedies_for_an_infeasible_budget_work_and_the_terminals_are_the_fewest() {
    let after = |message: &str, words: &str| -> Option<f64> {
        message
            .split(words)
            .nth(1)?
            .split([',', ' '])
            .next()?
            .parse()
            .ok()
    };
    let mut radii = 0;
    for case in (0..CASES).map(tiny) {
        let Err(error) = case.problem().solve(Model::Demand, &case.options()) else {
            continue;
        };
        let is_feasible = |case: Case| {
            layouts(&case)
                .iter()
                .any(|layout| demand_met(&case, layout).is_some())
        };
        let terminals = after(&error.to_string(), "--terminals to ").unwrap() as u32;
        assert!(
            is_feasible(Case {
                terminals,
                ..case.clone()
            }),
            "{error}"
        );
        assert!(
            !is_feasible(Case {
                terminals: terminals - 1,
                ..case.clone()
            }),
            "{error}"
        );
        if let Some(far) = after(&error.to_string(), "--far-km to ") {
            assert!(is_feasible(Case { far, ..case }), "{error}");
            radii += 1;
        }
    }
    assert!(radii > 20, "only {radii} radii were suggested");
}
