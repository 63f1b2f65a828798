//! The tree against brute force. Cases small enough for that never reach it through `solve`.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::super::clock::Clock;
use super::super::{Model, Options, Problem};
use super::bound::Relaxation;
use super::flow::Flow;
use super::network::Network;
use super::{BY_PRICES, Proven, tree};

/// Each site is close to a few zones at random, which leaves the relaxation far from whole.
fn case(seed: u64) -> Network {
    let random = &mut Pcg64Mcg::seed_from_u64(seed);
    let (zones, sites, budget) = (40, 14, random.random_range(2..=4));
    let distances = (0..zones * sites).map(|_| random.random_range(0.0..4.0));
    let problem = Problem::new(distances.collect(), sites).unwrap();
    let weights = Vec::from_iter((0..zones).map(|_| random.random_range(0.5..2.0)));
    let existing = Vec::from_iter((0..sites).map(|_| u32::from(random.random_bool(0.04))));
    let limits = (0..sites).map(|_| random.random_bool(0.3).then_some(1));
    let problem = (problem.with_limits(limits.collect()).unwrap())
        .with_weights(weights)
        .unwrap();
    let options = Options::new(budget)
        .radii(1.0, random.random_range(2.8..4.0))
        .demand_total(random.random_range(2.0..8.0));
    Network::new(&problem.with_existing(existing).unwrap(), &options, true)
}

/// The most that `left` more terminals can meet, from site `from` on, with the far rule kept.
fn best(network: &Network, terminals: &mut [u32], from: usize, left: u32) -> Option<f64> {
    if left == 0 {
        let is_met = |need: &Vec<u32>| need.iter().any(|&site| terminals[site as usize] > 0);
        return (network.cover.needs.iter().all(is_met))
            .then(|| Flow::new(network, terminals).met());
    }
    let problem = &network.problem;
    let with_one_at = |site: usize| {
        (terminals[site] - problem.existing[site] < problem.room(site)).then_some(())?;
        terminals[site] += 1;
        let met = best(network, terminals, site, left - 1);
        terminals[site] -= 1;
        met
    };
    (from..problem.sites())
        .filter_map(with_one_at)
        .max_by(f64::total_cmp)
}

#[test]
fn the_tree_closes_wide_gaps_and_never_passes_the_optimum() {
    let clock = Clock::start(Model::Demand, &Options::new(1));
    let (gap, mut wide, mut closed) = (0.005, 0, 0);
    for seed in 0..150 {
        let network = case(seed);
        let mut terminals = network.problem.existing.clone();
        let Some(optimum) = best(&network, &mut terminals, 0, network.budget) else {
            continue;
        };
        // From a poor layout, nothing may rule the best one out.
        for met in [optimum, 0.98 * optimum] {
            let root = Relaxation::new(&network, met, gap, &clock);
            let mut found = Proven {
                terminals: Vec::new(),
                met,
                bound: root.bound(),
                proof: BY_PRICES,
            };
            tree::improve(&root, &mut found, gap, &clock);
            assert!(
                found.bound >= optimum * (1.0 - 1e-9),
                "seed {seed}: the bound is under the optimum"
            );
            if found.met > met {
                assert_eq!(best(&network, &mut found.terminals, 0, 0), Some(found.met));
                assert!(found.met <= optimum * (1.0 + 1e-9), "seed {seed}");
            }
            if root.bound() > 1.01 * optimum {
                wide += 1;
                closed += usize::from(found.bound <= found.met * (1.0 + gap));
            }
        }
    }
    assert!(wide >= 40 && 10 * closed >= 9 * wide, "{closed} of {wide}");
}
