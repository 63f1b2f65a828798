//! An evaluation of several cases, held against its cases alone.

use super::metrics::{LOST_HOURS, PEAK_KW, REQUESTS, SERVED, SERVED_SHARE, YEARLY_COST};
use super::*;
use crate::control::Control;
use crate::scenario::Scenario;
use crate::study::Layout;

fn town() -> (Evaluator, Layout) {
    let folder = tempfile::tempdir().unwrap();
    let mut scenario = Scenario::new();
    for (key, rows) in [
        ("sites", "id,x,y\ns,500,500\n"),
        ("zones", "id,x,y\na,0,0\nb,3000,0\nc,0,3000\n"),
    ] {
        let path = folder.path().join(format!("{key}.csv"));
        std::fs::write(&path, rows).unwrap();
        scenario.set(key, path.display()).unwrap();
    }
    scenario.set("taxis", 20).unwrap();
    let (scenario, region, _) = crate::input::load(&scenario, &[], &Control::new()).unwrap();
    let evaluator = Evaluator::new(&region, &scenario, None).unwrap();
    (evaluator, Layout::new(vec![6]))
}

#[test]
fn totals_are_the_weighted_sums_of_the_cases_and_shares_are_ratios_of_those() {
    let (quiet, layout) = town();
    let busy = quiet.with(|setup| setup.daily_trips *= 3.0);
    let mut year = quiet.clone();
    year.cases = vec![
        (0.75, quiet.cases[0].1.clone()),
        (0.25, busy.cases[0].1.clone()),
    ];
    let [quiet, busy, year] =
        [quiet, busy, year].map(|own| own.evaluate(&layout, 0..4, &Control::new()).unwrap());
    for metric in [&REQUESTS, &LOST_HOURS, &YEARLY_COST] {
        let expected = 0.75 * quiet.mean(metric) + 0.25 * busy.mean(metric);
        assert!((year.mean(metric) / expected - 1.0).abs() < 1e-12);
    }
    let share = year.mean(&SERVED) / year.mean(&REQUESTS);
    assert!((year.mean(&SERVED_SHARE) - share).abs() < 1e-3);
}

#[test]
fn a_run_in_batches_has_the_peak_of_an_ordinary_run() {
    let (evaluator, _) = town();
    let (layout, control) = (Layout::new(vec![20]), &Control::new());
    let ordinary = evaluator.evaluate(&layout, 0..200, control).unwrap();
    let long = evaluator.in_batches(50);
    let long = long.evaluate(&layout, 0..4, control).unwrap();
    assert!((long.mean(&PEAK_KW) / ordinary.mean(&PEAK_KW) - 1.0).abs() < 0.05);
}
