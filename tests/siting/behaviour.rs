//! What the library promises beyond the optimum.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use chargesite::siting::{Method, Model, Options, Problem, Status};
use chargesite::{Control, ErrorKind};

use crate::case::Case;

/// Zones and sites at the same points of a line.
fn line(points: &[f64]) -> Problem {
    let distances = points
        .iter()
        .flat_map(|a| points.iter().map(move |b| (a - b).abs()));
    Problem::new(distances.collect(), points.len()).unwrap()
}

fn roomy(seed: u64) -> Case {
    let case = Case::random(seed, 120..=120, 50..=50, 1);
    Case {
        terminals: 9,
        stations: 9,
        close: 1.5,
        far: 9.0,
        demand_total: 9.0,
        ..case
    }
}

#[test]
fn terminals_are_dealt_by_the_demand_served_within_the_limits() {
    let problem = line(&[0.0, 1.0, 50.0])
        .with_weights(vec![5.0, 1.0, 2.0])
        .unwrap();
    let deal = |problem: Problem| {
        problem
            .solve(Model::PMedian, &Options::new(8).stations(2))
            .unwrap()
    };
    assert_eq!(deal(problem.clone()).terminals(), [6, 0, 2]);
    assert_eq!(
        deal(
            problem
                .clone()
                .with_limits(vec![Some(3), None, None])
                .unwrap()
        )
        .terminals(),
        [3, 0, 5]
    );
    assert_eq!(
        deal(problem.clone().with_existing(vec![0, 0, 4]).unwrap()).terminals(),
        [7, 1, 4]
    );
    let cramped = deal(problem.with_limits(vec![Some(3); 3]).unwrap());
    assert_eq!(cramped.terminals(), [3, 0, 3]);
    assert!(cramped.notes()[0].contains("Only 6 of the 8"));
}

#[test]
fn the_default_radii_are_feasible_for_any_budget() {
    let points: Vec<f64> = (0..30).map(|at| f64::from(at * at)).collect();
    for terminals in 1..12 {
        let solution = line(&points)
            .solve(Model::Demand, &Options::new(terminals))
            .unwrap();
        assert_eq!(solution.terminals().iter().sum::<u32>(), terminals);
    }
}

#[test]
fn no_time_or_a_stop_still_gives_a_layout_and_a_true_bound() {
    let stopped = Control::new();
    stopped.stop();
    let case = roomy(1);
    for model in [Model::PMedian, Model::Demand] {
        let best = case.solve(model, Method::Auto).unwrap().objective();
        for method in [Method::Auto, Method::Milp] {
            for options in [
                case.options().time_limit(Duration::ZERO),
                case.options().control(&stopped),
            ] {
                let early = case
                    .problem()
                    .solve(model, &options.method(method))
                    .unwrap();
                assert_eq!(early.status(), Status::TimeLimit);
                assert!(
                    (early.objective() - best) * (early.bound() - best) <= 0.0,
                    "{early:?} against {best}"
                );
            }
        }
    }
}

#[test]
fn progress_gives_the_objective_the_bound_and_the_gap() {
    for model in [Model::PMedian, Model::Demand] {
        let last = Arc::new(Mutex::new(String::new()));
        let heard = Arc::clone(&last);
        let control =
            Control::new().on_progress(move |line| line.clone_into(&mut heard.lock().unwrap()));
        roomy(1)
            .problem()
            .solve(model, &roomy(1).options().control(&control))
            .unwrap();
        let line = last.lock().unwrap();
        assert!(
            ["objective", "bound", "gap"]
                .iter()
                .all(|word| line.contains(word)),
            "{line}"
        );
    }
}

#[test]
fn the_threads_do_not_change_the_result() {
    for (case, model) in
        (0..4).flat_map(|seed| [(roomy(seed), Model::PMedian), (roomy(seed), Model::Demand)])
    {
        let with = |threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            format!(
                "{:?}",
                pool.install(|| case
                    .problem()
                    .solve(model, &case.options().gap(5e-3))
                    .unwrap())
            )
        };
        assert_eq!(with(1), with(3));
    }
}

#[test]
fn bad_input_is_an_error_that_names_it() {
    let solve = |options| line(&[0.0, 1.0]).solve(Model::Demand, &options).map(drop);
    for (outcome, words) in [
        (Problem::new(vec![1.0; 5], 2).map(drop), "5 distances"),
        (Problem::new(vec![1.0], 0).map(drop), "0 sites"),
        (
            Problem::new(vec![1.0, f64::NAN], 2).map(drop),
            "site 1 is NaN",
        ),
        (Problem::new(vec![1.0, -2.0], 1).map(drop), "zone 1"),
        (line(&[0.0]).with_weights(vec![-1.0]).map(drop), "weighs -1"),
        (line(&[0.0]).with_weights(vec![]).map(drop), "0 weights"),
        (
            line(&[0.0])
                .with_existing(vec![2])
                .unwrap()
                .with_limits(vec![Some(1)])
                .map(drop),
            "its limit",
        ),
        (solve(Options::new(0)), "terminals cannot be 0"),
        (solve(Options::new(1).gap(f64::NAN)), "gap"),
        (solve(Options::new(1).radii(-1.0, 2.0)), "close"),
    ] {
        let error = outcome.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadInput);
        assert!(error.to_string().contains(words), "{error}");
    }
}
