//! The cost model's queue, held against the simulator.

use super::*;
use crate::evaluate::metrics::QUEUE_HOURS;

/// One station, so nobody can go elsewhere. The model is fitted at one size and predicts the others.
#[test]
fn the_queue_term_predicts_the_simulator_on_one_station() {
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
    for (key, value) in [("taxis", 200), ("daily_trips", 2500), ("charge_kw", 22)] {
        scenario.set(key, value).unwrap();
    }
    let control = &Control::new();
    let (scenario, region, _) = crate::input::load(&scenario, &[], control).unwrap();
    let scorer = Scorer::new(&region, &scenario, None).unwrap();
    let lesson = Lesson::learn(&region, &scorer, control).unwrap();
    let mut costing = Costing::new(&region, &scenario, &lesson).unwrap();

    let busy = lesson.daily_sessions() * lesson.session_hours(0, f64::INFINITY) / 24.0;
    let scores = [0.7, 0.6, 0.5].map(|share| {
        let layout = Layout::new(vec![(busy / share).round() as u32]);
        scorer.score_one(&layout, 0..40, control).unwrap()
    });
    let ratio = |costing: &Costing, score: &Score| {
        costing.judge(&costing.problem(), &score.layout).queue_hours * score.setup.days()
            / score.mean(&QUEUE_HOURS)
    };
    // A finite fleet with a short rush queues less than a steady stream would.
    let unfitted = scores.each_ref().map(|score| ratio(&costing, score));
    assert!(
        unfitted.iter().all(|ratio| (1.0..3.0).contains(ratio)),
        "{unfitted:?}"
    );
    costing.fit(&costing.problem(), &scores[1], 1.0);
    let fitted = scores.each_ref().map(|score| ratio(&costing, score));
    assert!(
        fitted.iter().all(|ratio| (0.6..1.6).contains(ratio)),
        "{fitted:?}"
    );
    assert!(scores[0].mean(&QUEUE_HOURS) > 3.0 * scores[2].mean(&QUEUE_HOURS));
}
