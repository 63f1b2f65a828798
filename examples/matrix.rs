//! Solves both placement models on a distance matrix of your own.
//!
//!     cargo run --example matrix

use chargesite::siting::{Model, Options, Problem};

const SITES: [&str; 3] = ["depot", "market", "station"];

fn main() -> chargesite::Result<()> {
    // Km from five zones to the three sites. The last zone cannot reach the depot.
    let distances = [
        [0.5, 2.0, 4.0],
        [1.0, 1.2, 3.1],
        [2.4, 0.3, 1.9],
        [3.8, 1.7, 0.6],
        [f64::INFINITY, 3.0, 1.1],
    ];
    let problem = Problem::new(distances.concat(), SITES.len())?
        .with_weights(vec![40.0, 25.0, 20.0, 10.0, 5.0])?
        .with_limits(vec![Some(2), None, None])?
        .with_existing(vec![0, 1, 0])?;
    let options = Options::new(4).stations(1).radii(1.5, 2.5);

    for model in [Model::PMedian, Model::Demand] {
        let solution = problem.solve(model, &options)?;
        println!(
            "{}: {:.2}, {} by {}",
            model.name(),
            solution.objective(),
            solution.status().name(),
            solution.proof()
        );
        for (site, terminals) in SITES.iter().zip(solution.terminals()) {
            println!("  {site}: {terminals}");
        }
    }
    Ok(())
}
