//! An evaluation of several cases, held against its cases alone.

use super::metrics::{LOST_HOURS, PEAK_KW, REQUESTS, SERVED, SERVED_SHARE, YEARLY_COST};
use super::*;
use crate::control::Control;
use crate::region::Region;
use crate::scenario::Scenario;
use crate::study::Layout;

pub(crate) const ONE_SITE: &str = "id,x,y\ns,500,500\n";

/// A town of three zones, with the rows of its sites file.
pub(crate) fn three_zones(sites: &str, settings: &[(&str, u32)]) -> (Scenario, Region, Evaluator) {
    let folder = tempfile::tempdir().unwrap();
    let mut scenario = Scenario::new();
    let zones = "id,x,y\na,0,0\nb,3000,0\nc,0,3000\n";
    for (key, rows) in [("sites", sites), ("zones", zones)] {
        let path = folder.path().join(format!("{key}.csv"));
        std::fs::write(&path, rows).unwrap();
        scenario.set(key, path.display()).unwrap();
    }
    for &(key, value) in settings {
        scenario.set(key, value).unwrap();
    }
    let (scenario, region, _) = crate::input::load(&scenario, &[], &Control::new()).unwrap();
    let evaluator = Evaluator::new(&region, &scenario, None).unwrap();
    (scenario, region, evaluator)
}

#[test]
fn totals_are_the_weighted_sums_of_the_cases_and_shares_are_ratios_of_those() {
    let (.., quiet) = three_zones(ONE_SITE, &[("taxis", 20)]);
    let layout = Layout::new(vec![6]);
    let busy = quiet.with(|setup| setup.daily_trips *= 3.0);
    let mut year = quiet.clone();
    year.cases.extend(busy.cases.clone());
    (year.cases[0].0, year.cases[1].0) = (0.75, 0.25);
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
    let (.., evaluator) = three_zones(ONE_SITE, &[("taxis", 20)]);
    let (layout, control) = (Layout::new(vec![20]), &Control::new());
    let ordinary = evaluator.evaluate(&layout, 0..200, control).unwrap();
    let long = evaluator.in_batches(50);
    let long = long.evaluate(&layout, 0..4, control).unwrap();
    assert!((long.mean(&PEAK_KW) / ordinary.mean(&PEAK_KW) - 1.0).abs() < 0.05);
}
