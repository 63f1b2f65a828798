//! No bytes make a reader panic: each file is read or refused.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::common::Workdir;
use crate::samples::{ALL, SQUARES, gzip, parquet, xlsx};

const SNIPPETS: [&str; 14] = [
    "\"",
    ",",
    ";",
    "\n",
    "\r",
    "1e308",
    "-",
    "NaN",
    "é",
    "\0",
    "[]",
    "99999999999",
    "POINT EMPTY",
    ":",
];

fn damage(bytes: &mut Vec<u8>, random: &mut Pcg64) {
    let at = random.random_range(0..bytes.len());
    let end = bytes.len().min(at + random.random_range(0..8));
    match random.random_range(0..8) {
        0 => bytes.truncate(at + 1),
        1..4 => bytes[at] = random.random(),
        _ => drop(bytes.splice(
            at..end,
            SNIPPETS[random.random_range(0..SNIPPETS.len())].bytes(),
        )),
    }
}

#[test]
fn damaged_files_are_read_or_refused() {
    let tables = ALL.into_iter().flat_map(|(input, csv)| {
        [
            csv.into(),
            csv.into(),
            csv.into(),
            gzip(csv),
            xlsx(csv),
            parquet(csv),
        ]
        .map(|bytes| (input, bytes))
    });
    let (dir, mut random) = (Workdir::new(), Pcg64::seed_from_u64(5));
    for (input, clean) in tables.chain(vec![("zones", SQUARES.into()); 4]) {
        for _ in 0..20 {
            let mut bytes = clean.clone();
            for _ in 0..random.random_range(1..4) {
                damage(&mut bytes, &mut random);
            }
            let ran = dir
                .write("file", &bytes)
                .run(&format!("check --{input} file"));
            assert!(
                [0, 2].contains(&ran.code) && !ran.stderr.contains("panicked"),
                "{}: {}",
                bytes.escape_ascii(),
                ran.stderr
            );
        }
    }
}
