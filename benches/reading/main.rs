//! Times `check` on synthetic trips: `cargo bench --bench reading [-- TRIPS]`.

#[path = "../common/timing.rs"]
mod timing;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// A month of trips spread evenly over 22 km by 22 km, so that few share their zones and hour.
fn generate(path: &Path, trips: u64) -> io::Result<()> {
    let (mut file, mut random) = (BufWriter::new(File::create(path)?), Pcg64::seed_from_u64(1));
    writeln!(file, "id,o_lat,o_lon,d_lat,d_lon,departure_time,passengers")?;
    for id in 0..trips {
        write!(file, "{id},")?;
        for _ in 0..2 {
            let (north, east) = (
                random.random_range(750_000..950_000),
                random.random_range(200_000..500_000),
            );
            write!(file, "48.{north},2.{east},")?;
        }
        let [day, hour, minute, second] =
            [1..31, 0..24, 0..60, 0..60].map(|range| random.random_range::<u32, _>(range));
        writeln!(file, "2024-03-{day:02} {hour:02}:{minute:02}:{second:02},1")?;
    }
    file.flush()
}

fn main() -> io::Result<()> {
    let trips = std::env::args()
        .find_map(|word| word.parse().ok())
        .unwrap_or(10_000_000);
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("trips.csv");
    generate(&path, trips)?;
    let run = timing::Timed::run(
        Command::new(env!("CARGO_BIN_EXE_chargesite"))
            .args(["check", "--json", "--trips"])
            .arg(&path),
    );
    assert_eq!(run.json()["inputs"]["trips"]["used"], trips);
    println!(
        "{trips} trips, {} MB: {:.2} s, peak memory {:.0} MB",
        path.metadata()?.len() / 1_000_000,
        run.seconds,
        run.peak_mb
    );
    Ok(())
}
