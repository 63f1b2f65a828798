use std::sync::Arc;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;

fn offer(terminals: u32, hours: f64, price: f64) -> StationOption {
    let service = Service {
        terminals,
        hours,
        arrivals: std::array::from_fn(|hour| if hour < 12 { 1.0 / 36.0 } else { 2.0 / 36.0 }),
        open_hours: 24.0,
    };
    let pieces = service.pieces().into_iter().map(|piece| Piece {
        slope: 20.0 * (piece.slope + hours),
        ..piece
    });
    StationOption {
        level: Arc::new(Level {
            groups: vec![(0, terminals)],
            pieces: pieces.collect(),
        }),
        price,
        daily: price / 1000.0,
    }
}

fn random_problem(seed: u64, zones: usize, sites: usize) -> CostProblem {
    let random = &mut Pcg64Mcg::seed_from_u64(seed);
    let mut points = |count: usize| {
        (0..count)
            .map(|_| {
                (
                    random.random_range(0.0..20.0),
                    random.random_range(0.0..20.0),
                )
            })
            .collect::<Vec<(f64, f64)>>()
    };
    let (from, to) = (points(zones), points(sites));
    let drives = from.iter().flat_map(|from| {
        to.iter()
            .map(move |to| (from.0 - to.0).hypot(from.1 - to.1))
    });
    let drives = drives
        .map(|drive| {
            if seed.is_multiple_of(3) && drive > 16.0 {
                f64::INFINITY
            } else {
                drive
            }
        })
        .collect();
    let must_open: Vec<bool> = (0..sites).map(|site| site == 0 && seed % 4 == 1).collect();
    let offers = |&exists: &bool| {
        let opening = random.random_range(0.0..90_000.0);
        let mut offers = [(1, 1.0, 30_000.0), (2, 1.0, 60_000.0), (1, 0.4, 90_000.0)]
            .map(|(terminals, hours, price)| offer(terminals, hours, opening + price));
        if exists {
            offers[0] = offer(1, 1.0, 0.0);
        }
        offers[..random.random_range(1..=3)].to_vec()
    };
    CostProblem {
        offers: must_open.iter().map(offers).collect(),
        sessions: (0..zones).map(|_| random.random_range(0.5..15.0)).collect(),
        drives: Arc::new(drives),
        must_open,
        unmet: 300.0,
        budget: seed.is_multiple_of(2).then(|| {
            random.random_range(5_000.0..90_000.0)
                * sites as f64
                * if seed.is_multiple_of(20) { 0.1 } else { 1.0 }
        }),
        covers: Arc::new(if seed.is_multiple_of(5) {
            vec![vec![0, 1], vec![2, sites - 1]]
        } else {
            Vec::new()
        }),
    }
}

/// A linear programme of its own, with the queue's cost as the highest of its lines.
fn cost_by_programme(problem: &CostProblem, choices: &[Choice]) -> f64 {
    let (mut variables, mut cost, mut rows) =
        (ProblemVariables::new(), Expression::from(0), Vec::new());
    let mut loads = vec![Expression::from(0); choices.len()];
    for zone in 0..problem.zones() {
        let unmet = variables.add(variable().min(0));
        let mut all = Expression::from(unmet);
        cost += problem.unmet * unmet;
        for (&(site, _), load) in choices
            .iter()
            .zip(&mut loads)
            .filter(|(choice, _)| problem.row(zone)[choice.0].is_finite())
        {
            let sent = variables.add(variable().min(0));
            (cost, all, *load) = (
                cost + problem.row(zone)[site] * sent,
                all + sent,
                load.clone() + sent,
            );
        }
        rows.push(all.eq(problem.sessions[zone]));
    }
    for (&choice, load) in choices.iter().zip(loads) {
        let (queueing, mut corner) = (variables.add(variable().min(0)), (0.0, 0.0));
        for piece in &problem.offer(choice).level.pieces {
            rows.push((queueing - piece.slope * (load.clone() - corner.0)).geq(corner.1));
            corner = (corner.0 + piece.width, corner.1 + piece.width * piece.slope);
        }
        rows.push(load.leq(corner.0));
        cost += queueing + problem.offer(choice).daily;
    }
    variables
        .minimise(&cost)
        .using(good_lp::highs)
        .with_all(rows)
        .solve()
        .unwrap()
        .eval(&cost)
}

fn every_layout(problem: &CostProblem) -> Vec<Vec<Choice>> {
    let mut layouts = vec![Vec::new()];
    for (site, offers) in problem.offers.iter().enumerate() {
        let with = |layout: &Vec<Choice>| {
            (0..offers.len())
                .map(|offer| [&layout[..], &[(site, offer)]].concat())
                .collect::<Vec<_>>()
        };
        let more: Vec<_> = layouts.iter().flat_map(with).collect();
        layouts.retain(|_| !problem.must_open[site]);
        layouts.extend(more);
    }
    let price = |layout: &[Choice]| {
        layout
            .iter()
            .map(|&(site, offer)| problem.offers[site][offer].price)
            .sum::<f64>()
    };
    layouts.retain(|layout| {
        problem.budget.is_none_or(|budget| price(layout) <= budget)
            && problem
                .covers
                .iter()
                .all(|cover| layout.iter().any(|choice| cover.contains(&choice.0)))
    });
    layouts
}

#[test]
fn tiny_cases_equal_brute_force_and_no_bound_passes_the_optimum() {
    let (control, mut impossible) = (Control::new(), 0);
    for seed in 0..40 {
        let problem = random_problem(seed, 5, 4);
        let priced = |layout: Vec<Choice>| {
            let cost = cost_by_programme(&problem, &layout);
            assert!(
                (Assignment::exact(&problem, layout).cost / cost - 1.0).abs() < 1e-6,
                "seed {seed}"
            );
            cost
        };
        let optimum = every_layout(&problem)
            .into_iter()
            .map(priced)
            .reduce(f64::min);
        let solution = problem.solve(Vec::new(), 1e-4, None, &control).unwrap();
        assert_eq!(solution.is_some(), optimum.is_some(), "seed {seed}");
        impossible += usize::from(optimum.is_none());
        let Some((solution, optimum)) = solution.zip(optimum) else {
            continue;
        };
        assert!(
            (solution.best.cost / optimum - 1.0).abs() < 1e-6 && solution.status == Status::Optimal,
            "seed {seed}"
        );
        let mut poor = solution.best;
        poor.cost = 2.0 * optimum;
        let bound = relaxation::ascend(&problem, &poor, 0.0, &Clock::of("", 60.0, &control)).bound;
        assert!(
            bound <= optimum * (1.0 + 1e-9),
            "seed {seed}: {bound} against {optimum}"
        );
    }
    assert!((1..10).contains(&impossible), "{impossible}");
}

#[test]
fn a_larger_case_ends_with_a_small_gap_on_the_whole_model() {
    for seed in [1, 5, 7] {
        let solution = random_problem(seed, 60, 40)
            .solve(Vec::new(), 1e-4, None, &Control::new())
            .unwrap()
            .unwrap();
        assert!(
            solution.gap() < 0.01 && solution.proof == "the Lagrangian bound",
            "seed {seed}: {}",
            solution.gap()
        );
    }
}

#[test]
fn the_queue_term_is_erlang_c() {
    for (terminals, load) in [(1, 0.5), (3, 2.0), (12, 9.5)] {
        let term = |count: u32| (1..=count).map(|k| load / f64::from(k)).product::<f64>();
        let busy = load / f64::from(terminals);
        let full = term(terminals) / (1.0 - busy);
        let waiting = full / ((0..terminals).map(term).sum::<f64>() + full) * busy / (1.0 - busy);
        assert!((erlang::waiting(terminals, load) / waiting - 1.0).abs() < 1e-12);
        // With even arrivals, the pieces follow 24 hours of that from just above.
        let pieces = Service {
            terminals,
            hours: 0.5,
            arrivals: [1.0 / 24.0; 24],
            open_hours: 24.0,
        }
        .pieces();
        assert!(pieces.is_sorted_by(|a, b| a.slope <= b.slope));
        let hours = Level {
            groups: Vec::new(),
            pieces,
        }
        .cost(load * 48.0, f64::MAX);
        assert!((1.0..1.25).contains(&(hours / (24.0 * waiting))), "{hours}");
    }
}

#[test]
fn the_checker_catches_a_spoilt_solution() {
    let problem = random_problem(1, 5, 4);
    let solution = problem
        .solve(Vec::new(), 0.0, None, &Control::new())
        .unwrap()
        .unwrap();
    let fault = |spoil: &dyn Fn(&mut CostProblem, &mut CostSolution)| {
        let (mut problem, mut solution) = (problem.clone(), solution.clone());
        spoil(&mut problem, &mut solution);
        check::recheck(&problem, &solution).unwrap_err()
    };
    assert!(fault(&|_, solution| solution.best.cost *= 1.001).contains("objective"));
    assert!(fault(&|_, solution| solution.bound *= 1.001).contains("bound"));
    assert!(fault(&|problem, _| problem.budget = Some(-1.0)).contains("budget"));
    assert!(fault(&|problem, _| problem.covers = Arc::new(vec![Vec::new()])).contains("far rule"));
    assert!(fault(&|problem, _| problem.sessions[0] += 1.0).contains("add up"));
    assert!(
        fault(&|problem, _| problem
            .offers
            .iter_mut()
            .flatten()
            .for_each(|own| *own = offer(1, 90.0, 0.0)))
        .contains("capacity")
    );
}

/// The example of models/cost.md.
#[test]
fn the_model_file_in_models_is_what_is_written() {
    let offer = |pieces: &[(f64, f64)], price: f64| StationOption {
        level: Arc::new(Level {
            groups: Vec::new(),
            pieces: pieces
                .iter()
                .map(|&(width, slope)| Piece { width, slope })
                .collect(),
        }),
        price,
        daily: price / 1000.0,
    };
    let problem = CostProblem {
        sessions: vec![12.0, 6.0],
        drives: Arc::new(vec![1.0, 5.0, 6.0, 1.0]),
        offers: vec![
            vec![
                offer(&[(8.0, 1.0), (8.0, 9.0)], 20_000.0),
                offer(&[(20.0, 1.0), (12.0, 7.0)], 40_000.0),
            ],
            vec![offer(&[(8.0, 1.0), (8.0, 9.0)], 25_000.0)],
        ],
        must_open: vec![false; 2],
        unmet: 100.0,
        budget: Some(50_000.0),
        covers: Arc::default(),
    };
    assert_eq!(
        problem
            .solve(Vec::new(), 0.0, None, &Control::new())
            .unwrap()
            .unwrap()
            .best
            .cost,
        105.0
    );
    let file = tempfile::Builder::new().suffix(".lp").tempfile().unwrap();
    problem
        .write(
            [vec!["north", "south"], vec!["depot", "market"]],
            file.path(),
        )
        .unwrap();
    let written = std::fs::read_to_string(file.path()).unwrap();
    assert_eq!(
        written,
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/models/cost.lp")).unwrap()
    );
}
