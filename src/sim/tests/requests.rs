//! How requests are drawn.

use super::*;

#[test]
fn layouts_and_dispatchers_meet_the_same_requests() {
    let town = |terminals, dispatcher| {
        Town::on_a_line(&[0.0, 3.0, 8.0], &[(1.0, terminals), (7.0, 1)])
            .with("taxis", 9)
            .with("dispatcher", dispatcher)
    };
    let rides = |town: &Town| -> std::collections::HashMap<u64, _> {
        let ride = |event| match event {
            Event::Taxi {
                activity: Activity::Trip { request },
                start,
                end,
                length,
                ..
            } => Some((request, (end - start, length))),
            _ => None,
        };
        run(town).1.into_iter().filter_map(ride).collect()
    };
    let (first, second) = (rides(&town(0, "rules")), rides(&town(3, "planner")));
    let shared: Vec<_> = first
        .keys()
        .filter(|request| second.contains_key(request))
        .collect();
    assert!(shared.len() > 200);
    assert!(
        shared
            .iter()
            .all(|request| first[request] == second[request])
    );
    assert_eq!(
        run(&town(0, "rules")).0.requests_by_hour,
        run(&town(3, "planner")).0.requests_by_hour
    );
}

#[test]
fn requests_follow_their_rates_shares_and_spread() {
    let mut town = Town::on_a_line(&[0.0, 10.0], &[(0.0, 1)])
        .with("days", 50)
        .with("warmup_hours", 5);
    town.demand.flows = vec![
        Flow {
            origin: 0,
            destination: 1,
            hour: Some(8),
            weekday: None,
            per_hour: 200.0,
        },
        Flow {
            origin: 1,
            destination: 0,
            hour: None,
            weekday: None,
            per_hour: 10.0,
        },
    ];
    let Simulator { city, setup } = town.simulator();
    let all: Vec<_> = city.requests(&setup, 0).collect();
    assert!(all.is_sorted_by_key(|request| request.made));
    let measured: Vec<_> = all
        .iter()
        .filter(|request| setup.is_measured(request.wanted))
        .collect();
    let close = |count: usize, mean: f64| (count as f64 - mean).abs() < 4.0 * mean.sqrt();
    let count = |test: &dyn Fn(&demand::Request) -> bool| {
        measured.iter().filter(|request| test(request)).count()
    };
    assert!(close(count(&|request| request.origin == 0), 10_000.0));
    assert!(close(count(&|request| request.origin == 1), 12_000.0));
    assert_eq!(
        count(&|request| request.origin == 0 && setup.hour_of_day(request.wanted) != 8),
        0
    );
    assert!(close(count(&|request| request.is_hail), 22_000.0 * 0.4));
    assert!(close(
        count(&|request| request.made < request.wanted),
        22_000.0 * 0.3
    ));
    let mean = |value: &dyn Fn(f64) -> f64| {
        all.iter()
            .map(|request| value(f64::from(request.duration.0)))
            .sum::<f64>()
            / all.len() as f64
    };
    assert!((mean(&|seconds| seconds) - 600.0).abs() < 4.0);
    assert!((mean(&|seconds| (seconds - 600.0).powi(2)).sqrt() - 120.0).abs() < 4.0);
}

#[test]
fn gravity_favours_near_zones_by_its_formula() {
    let Simulator { city, setup } = Town::on_a_line(&[0.0, 4.0], &[(0.0, 1)])
        .with("daily_trips", 20_000)
        .simulator();
    let all: Vec<_> = city.requests(&setup, 0).collect();
    let leaving = all
        .iter()
        .filter(|request| request.origin != request.destination)
        .count() as f64
        / all.len() as f64;
    let (inner, outer) = ((-1.0f64 / 3.0).exp(), (-4.0f64 / 3.0).exp());
    assert!((all.len() as f64 - 40_000.0).abs() < 800.0);
    assert!((leaving - outer / (inner + outer)).abs() < 0.01);
}
