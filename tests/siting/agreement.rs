//! `auto` against `milp`, on cases too large for brute force.

use chargesite::siting::{Method, Model, Status};

use crate::case::{Case, is_close};

fn agree(model: Model, cases: impl Iterator<Item = Case>) -> Vec<String> {
    let mut proofs = Vec::new();
    for (seed, case) in cases.enumerate() {
        match (
            case.solve(model, Method::Auto),
            case.solve(model, Method::Milp),
        ) {
            (None, None) => {}
            (Some(auto), Some(milp)) => {
                let context = format!("seed {seed}: {auto:?} against {milp:?}");
                assert_eq!(
                    [auto.status(), milp.status()],
                    [Status::Optimal; 2],
                    "{context}"
                );
                assert!(is_close(auto.objective(), milp.objective()), "{context}");
                proofs.push(auto.proof().to_owned());
            }
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    proofs
}

#[test]
fn auto_and_milp_agree_on_the_p_median() {
    let proofs = agree(
        Model::PMedian,
        (0..250).map(|seed| Case::random(seed, 10..=40, 8..=25, 8)),
    );
    assert!(proofs.len() > 200);
    assert!(
        proofs
            .iter()
            .any(|proof| proof.contains("branch and bound"))
    );
}

#[test]
fn auto_and_milp_agree_on_the_demand_model() {
    let proofs = agree(
        Model::Demand,
        (0..250).map(|seed| Case::random(seed, 10..=40, 5..=16, 9)),
    );
    assert!(proofs.len() > 150);
    for words in ["Lagrangian", "HiGHS"] {
        assert!(
            proofs.iter().any(|proof| proof.contains(words)),
            "no proof was by {words}"
        );
    }
}

#[test]
fn auto_and_milp_agree_on_the_covering_models() {
    let case = |seed| {
        let case = Case::random(seed, 20..=70, 15..=50, 8);
        Case {
            far: case.close + 1.0,
            ..case
        }
    };
    assert!(
        agree(
            Model::PCentre,
            (0..60).map(|seed| Case::random(seed, 10..=25, 8..=16, 6))
        )
        .len()
            > 40
    );
    assert_eq!(agree(Model::MaxCover, (0..150).map(case)).len(), 150);
    let ample = |seed| Case {
        terminals: 50,
        stations: 50,
        ..case(seed)
    };
    assert!(agree(Model::SetCover, (0..150).map(ample)).len() > 70);
}

#[test]
fn a_loose_gap_keeps_a_true_bound() {
    let mut loose = 0;
    for case in (0..20).map(|seed| Case::random(seed, 90..=110, 30..=40, 8)) {
        for (model, method) in [
            (Model::PMedian, Method::Auto),
            (Model::PCentre, Method::Auto),
            (Model::MaxCover, Method::Auto),
            (Model::Demand, Method::Auto),
            (Model::Demand, Method::Milp),
        ] {
            let Ok(rough) = case
                .problem()
                .solve(model, &case.options().gap(0.05).method(method))
            else {
                continue;
            };
            let best = case.solve(model, Method::Auto).unwrap().objective();
            let (low, high) = (
                rough.objective().min(rough.bound()),
                rough.objective().max(rough.bound()),
            );
            assert!(
                rough.gap() <= 0.05 && low <= best * (1.0 + 1e-9) && best <= high * (1.0 + 1e-9),
                "{rough:?} against {best}"
            );
            loose += u32::from(rough.status() == Status::WithinGap);
        }
    }
    assert!(loose > 10);
}
