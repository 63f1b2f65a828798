//! The OR-Library and TSPLIB cases, and their published optima.

use std::path::{Path, PathBuf};

use chargesite::siting::Problem;

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared/data")
        .join(name)
}

fn read(name: &str) -> String {
    let path = data(name);
    std::fs::read_to_string(&path)
        .unwrap_or_else(|cause| panic!("cannot read {}: {cause}", path.display()))
}

/// A case by its name, such as `pmed1` or `rl1304`, and its own p if it has one. The distances of a
/// point set are rounded down, or to the nearest 0.01 if its name ends in `/100`.
pub fn load(name: &str) -> (Problem, Option<u32>) {
    if name.starts_with("pmed") {
        let (problem, p) = graph(&read(&format!("orlib/{name}.txt")));
        (problem, Some(p))
    } else {
        match name.strip_suffix("/100") {
            Some(name) => (
                matrix(&points(name), |length| (100.0 * length).round() / 100.0),
                None,
            ),
            None => (
                matrix(&points(name), |length| f64::from(length as u32)),
                None,
            ),
        }
    }
}

pub fn optimum(name: &str, p: u32) -> f64 {
    let (table, key) = match name.starts_with("pmed") {
        true => (read("orlib/pmedopt.txt"), name.to_owned()),
        false => (read("tsplib/optima.csv"), format!("{name} {p}")),
    };
    let value = table.lines().find_map(|line| {
        let cells: Vec<&str> = line
            .split([',', ' ', '\t'])
            .filter(|cell| !cell.is_empty())
            .collect();
        match cells[..] {
            [name, value] if name == key => value.parse().ok(),
            [name, _, p, value, ..] if format!("{name} {p}") == key => value.parse().ok(),
            _ => None,
        }
    });
    value.unwrap_or_else(|| panic!("{key} has no published value"))
}

/// Shortest paths on an undirected graph. Where an edge is repeated, its last cost counts.
fn graph(text: &str) -> (Problem, u32) {
    let numbers: Vec<usize> = text
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    let (nodes, p) = (numbers[0], numbers[2]);
    let mut lengths = vec![i16::MAX; nodes * nodes];
    for edge in numbers[3..].chunks(3) {
        let (from, to, length) = (edge[0] - 1, edge[1] - 1, edge[2].try_into().unwrap());
        lengths[from * nodes + to] = length;
        lengths[to * nodes + from] = length;
    }
    (0..nodes).for_each(|node| lengths[node * nodes + node] = 0);
    for via in 0..nodes {
        let onward = lengths[via * nodes..][..nodes].to_vec();
        for row in lengths.chunks_mut(nodes) {
            let there = row[via];
            for (length, onward) in row.iter_mut().zip(&onward) {
                *length = there.saturating_add(*onward).min(*length);
            }
        }
    }
    (
        Problem::new(lengths.into_iter().map(f64::from).collect(), nodes).unwrap(),
        p as u32,
    )
}

/// The published P-centre of an OR-Library case.
pub fn least_radius(name: &str) -> f64 {
    let table = read("orlib/p-centre.csv");
    let row = table
        .lines()
        .find(|line| line.split(',').next() == Some(name));
    row.and_then(|row| row.rsplit(',').next()?.trim().parse().ok())
        .unwrap_or_else(|| panic!("{name} has no published radius"))
}

pub fn points(name: &str) -> Vec<(f64, f64)> {
    let point = |line: &str| {
        let numbers: Vec<f64> = line
            .split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<_>>()?;
        (numbers.len() == 3).then(|| (numbers[1], numbers[2]))
    };
    read(&format!("tsplib/{name}.tsp"))
        .lines()
        .filter_map(point)
        .collect()
}

fn matrix(points: &[(f64, f64)], round: impl Fn(f64) -> f64) -> Problem {
    let mut distances = Vec::with_capacity(points.len() * points.len());
    for a in points {
        distances.extend(
            points
                .iter()
                .map(|b| round(((a.0 - b.0).powi(2) + (a.1 - b.1).powi(2)).sqrt())),
        );
    }
    Problem::new(distances, points.len()).unwrap()
}
