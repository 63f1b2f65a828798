//! Published optima.

use chargesite::siting::{Method, Model, Options, Status};

use crate::instances::{least_radius, load, optimum};

fn proves(name: &str, p: u32, method: Method) {
    let (problem, own_p) = load(name);
    let solution = problem
        .solve(
            Model::PMedian,
            &Options::new(own_p.unwrap_or(p)).gap(0.0).method(method),
        )
        .unwrap();
    assert_eq!(
        (solution.status(), solution.objective()),
        (Status::Optimal, optimum(name, p)),
        "{name}"
    );
}

#[test]
#[ignore = "needs ../shared/data"]
fn auto_proves_every_or_library_optimum() {
    (1..=40).for_each(|number| proves(&format!("pmed{number}"), 0, Method::Auto));
}

#[test]
#[ignore = "needs ../shared/data"]
fn milp_proves_the_first_five() {
    (1..=5).for_each(|number| proves(&format!("pmed{number}"), 0, Method::Milp));
}

#[test]
#[ignore = "needs ../shared/data"]
fn auto_proves_tsplib_optima_with_few_stations_and_with_many() {
    for (name, p) in [("rl1304", 5), ("fl1400", 20), ("rl1304", 300)] {
        proves(name, p, Method::Auto);
    }
}

#[test]
#[ignore = "needs ../shared/data"]
fn auto_proves_every_or_library_p_centre() {
    for name in (1..=40).map(|number| format!("pmed{number}")) {
        let (problem, p) = load(&name);
        let solution = problem
            .solve(Model::PCentre, &Options::new(p.unwrap()))
            .unwrap();
        assert_eq!(
            (solution.status(), solution.objective()),
            (Status::Optimal, least_radius(&name)),
            "{name}"
        );
    }
}
