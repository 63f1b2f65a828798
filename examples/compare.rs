//! Compares the two models from a program: `cargo run --release --example compare [SCENARIO]`.

use chargesite::{Control, Scenario, Study};

fn main() -> chargesite::Result<()> {
    let scenario = std::env::args_os()
        .nth(1)
        .map_or_else(Scenario::demo, Scenario::from_file)?;
    let control = Control::new();
    let answer = Study::load(scenario, &control)?.compare(&control)?;
    println!("Winner: {}", answer.winner().unwrap_or("none, it is a tie"));
    for (site, terminals) in answer.layout() {
        println!("  {site}: {terminals}");
    }
    Ok(())
}
