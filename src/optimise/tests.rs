//! The stand-ins for the simulator, held against it, and the regression against a closed formula.

use super::calibration::{Observed, calibrate};
use super::objective::Objective;
use super::surrogate::{Depth, Feature, Prediction, Surrogate};
use super::*;
use crate::control::Control;
use crate::evaluate::Evaluator;
use crate::evaluate::cost::DAYS_A_YEAR;
use crate::evaluate::metrics::{HOURS_TO_STATIONS, PLUGGED_HOURS, QUEUE_HOURS};
use crate::evaluate::tests::{ONE_SITE, three_zones};
use crate::scenario::Scenario;
use crate::siting::{self, Model};
use crate::study::Layout;

const FLEET: &[(&str, u32)] = &[("taxis", 200), ("daily_trips", 2500), ("charge_kw", 22)];

/// One station, so nobody can go elsewhere. The model is fitted at one size and predicts the others.
#[test]
fn the_cost_models_queue_predicts_the_simulator_once_it_is_fitted() {
    let ((scenario, region, evaluator), control) = (three_zones(ONE_SITE, FLEET), &Control::new());
    let problem = Problem::new(&region, &evaluator);
    let demand = ChargingDemand::learn(&problem, &evaluator, control).unwrap();
    let mut model = CostModelBuilder::new(&problem, &scenario, &demand).unwrap();
    let busy = demand.daily_sessions() * demand.session_hours(0, f64::INFINITY) / 24.0;
    let sizes = [0.7, 0.6, 0.5].map(|share| {
        let layout = Layout::new(vec![(busy / share).round() as u32]);
        evaluator.evaluate(&layout, 0..100, control).unwrap()
    });
    model.fit(&sizes[1]);
    let ratios = sizes.each_ref().map(|own| {
        model.predict(&model.problem(), &own.layout).queue_hours / own.daily(&QUEUE_HOURS)
    });
    assert!((ratios[1] - 1.0).abs() < 0.1, "{ratios:?}");
    let is_near = |ratio: &f64| (0.6..1.6).contains(ratio);
    assert!(ratios.iter().all(is_near), "{ratios:?}");
    assert!(sizes[0].mean(&QUEUE_HOURS) > 3.0 * sizes[2].mean(&QUEUE_HOURS));
}

#[test]
fn the_replay_predicts_the_hours_of_layouts_that_it_was_not_recorded_on() {
    let control = &Control::new();
    let demo = Scenario::demo().unwrap();
    let (scenario, region, _) = crate::input::load(&demo, &[], control).unwrap();
    let evaluator = Evaluator::new(&region, &scenario, None).unwrap();
    let p_median = |size: (u32, u32)| {
        let mut settings = scenario.siting.clone();
        (settings.terminals, settings.stations) = (Some(size.0), Some(size.1));
        siting::solve_heuristic(&region, Model::PMedian, &settings, control).unwrap()
    };
    let recorded = record_needs(&evaluator, &p_median((20, 6)), control).unwrap();
    let surrogate = Surrogate::new(&[&recorded]);
    for terminals in [(20, 3), (20, 12), (18, 6)] {
        let layout = p_median(terminals);
        let simulated = evaluator.evaluate(&layout, 0..40, control).unwrap();
        let groups = layout.groups(&region.sites);
        let features = surrogate.predict(&groups, Depth::Editing).features;
        for (feature, metric, tolerance) in [
            (Feature::Drive, &HOURS_TO_STATIONS, 0.1),
            (Feature::Plugged, &PLUGGED_HOURS, 0.05),
            (Feature::Queue, &QUEUE_HOURS, 0.3),
        ] {
            let ratio = features[feature as usize] / DAYS_A_YEAR / simulated.daily(metric);
            let is_near = (ratio - 1.0).abs() < tolerance;
            assert!(is_near, "{} at {terminals:?}: {ratio}", metric.key);
        }
    }
}

#[test]
fn the_regression_learns_what_an_hour_of_queue_costs_and_prices_a_layout_that_it_never_ran() {
    let ((_, region, evaluator), layout) = (three_zones(ONE_SITE, FLEET), Layout::new(vec![9]));
    let evaluation = evaluator.evaluate(&layout, 0..2, &Control::new()).unwrap();
    let (mut objective, groups) = (Objective::prior(&evaluation), layout.groups(&region.sites));
    let truth = 1.3 * objective.weights[Feature::Queue as usize];
    let hours = Vec::from_iter((0..41).map(|step| 100.0 * f64::from(step)));
    let mut predictions = Vec::from_iter(hours.iter().map(|_| Prediction::default()));
    for (prediction, &hours) in predictions.iter_mut().zip(&hours) {
        prediction.shares = vec![1.0];
        prediction.features[Feature::Queue as usize] = hours;
    }
    // Each replication's requests add the same to every layout, and far more than they differ by.
    let requests = [3e5, -2e5, 7e5];
    let cost = |layout: usize, run: usize| {
        truth * hours[layout] + requests[run] + ((layout * run) % 7) as f64
    };
    let observe = |layout: usize| Observed {
        groups: &groups,
        prediction: &predictions[layout],
        building: 0.0,
        runs: (0..3).map(|run| cost(layout, run)).collect(),
        noisiness: 1.0,
    };
    let mut observed = Vec::from_iter((0..hours.len()).map(observe));
    observed[40].runs.clear();
    let belief = calibrate(&mut objective, &observed, 0);
    assert!((objective.weights[Feature::Queue as usize] / truth - 1.0).abs() < 0.1);
    assert!(((belief.means[40] - belief.means[0]) / (truth * hours[40]) - 1.0).abs() < 0.1);
}
