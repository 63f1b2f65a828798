//! Branch and bound for a cover of at most so many sites, on a Lagrangian bound.
//!
//! Each need is given a price. No cover is smaller than the sum of the prices less what the sites
//! earn beyond 1, and the same figures rule out the sites that earn too little.

use super::Cover;

/// The steps at the root and at any other node, and the failures after which the stride is halved.
const AT_ROOT: (usize, usize) = (600, 10);
const AT_A_NODE: (usize, usize) = (100, 6);
/// The weight of the newest shortfall in the direction, which averages them as the volume algorithm does.
const NEWEST_SHARE: f32 = 0.02;
/// Sums of prices are in single precision.
const SLACK: f32 = 2e-3;

/// What is left to cover, once some sites are chosen and others ruled out.
struct Node {
    chosen: Vec<usize>,
    /// Each site, with the needs that it meets.
    sites: Vec<(usize, Vec<u32>)>,
    prices: Vec<f32>,
    /// The sites to try for one need, the likeliest last. Empty until it has been bounded.
    choices: Vec<usize>,
}

pub(super) struct Tree {
    stack: Vec<Node>,
    pub budget: usize,
    pub found: Option<Vec<usize>>,
    /// No cover is smaller, whatever the budget.
    pub at_least: usize,
    /// List entries visited.
    pub work: usize,
}

impl Tree {
    pub fn new(cover: &Cover, budget: usize) -> Self {
        let sites = Vec::from_iter(
            cover
                .met_by
                .iter()
                .cloned()
                .enumerate()
                .filter(|site| !site.1.is_empty()),
        );
        // Each need in turn, the scarcest first, takes a part of what its sites have left to earn.
        let (mut left, mut prices) = (
            vec![1.0_f32; cover.met_by.len()],
            vec![0.0; cover.needs.len()],
        );
        for part in [0.5, 1.0] {
            for (price, sites) in prices.iter_mut().zip(&cover.needs) {
                let rise = part
                    * sites
                        .iter()
                        .map(|&site| left[site as usize])
                        .fold(1.0, f32::min);
                sites.iter().for_each(|&site| left[site as usize] -= rise);
                *price += rise;
            }
        }
        let mut tree = Self {
            stack: Vec::new(),
            budget,
            found: None,
            at_least: 0,
            work: 0,
        };
        let bound = tree.visit(
            Node {
                chosen: Vec::new(),
                sites,
                prices,
                choices: Vec::new(),
            },
            AT_ROOT,
        );
        tree.at_least = (bound - SLACK * bound.max(1.0).sqrt()).ceil() as usize;
        tree
    }

    /// Whether no cover within the budget is left to find.
    pub fn is_exhausted(&self) -> bool {
        self.stack.is_empty()
    }

    /// Visits one node. A cover that it finds lowers the budget.
    pub fn step(&mut self) {
        let Some(parent) = self.stack.last_mut() else {
            return;
        };
        let Some(at) = parent
            .choices
            .pop()
            .filter(|_| parent.chosen.len() < self.budget)
        else {
            self.stack.pop();
            return;
        };
        // Later choices need not consider this site, since every cover with it is found here.
        let (site, met) = (parent.sites[at].0, std::mem::take(&mut parent.sites[at].1));
        let (mut numbers, mut prices) = (vec![0; parent.prices.len()], Vec::new());
        met.iter()
            .for_each(|&need| numbers[need as usize] = u32::MAX);
        for (number, &price) in numbers
            .iter_mut()
            .zip(&parent.prices)
            .filter(|own| *own.0 == 0)
        {
            *number = prices.len() as u32;
            prices.push(price);
        }
        let left = |(site, needs): &(usize, Vec<u32>)| {
            (
                *site,
                Vec::from_iter(
                    needs
                        .iter()
                        .map(|&need| numbers[need as usize])
                        .filter(|&need| need != u32::MAX),
                ),
            )
        };
        let sites = Vec::from_iter(
            parent
                .sites
                .iter()
                .map(left)
                .filter(|site| !site.1.is_empty()),
        );
        self.work += parent
            .sites
            .iter()
            .map(|site| 2 * site.1.len() + 60)
            .sum::<usize>();
        let child = Node {
            chosen: [&parent.chosen[..], &[site]].concat(),
            sites,
            prices,
            choices: Vec::new(),
        };
        self.visit(child, AT_A_NODE);
    }

    /// Stacks the node unless it is settled. Returns its first bound that holds whatever the budget.
    fn visit(&mut self, mut node: Node, (steps, patience): (usize, usize)) -> f32 {
        if node.prices.is_empty() {
            self.budget = node.chosen.len().saturating_sub(1);
            self.found = Some(node.chosen);
            return 0.0;
        }
        let room = self.budget.saturating_sub(node.chosen.len()) as f32;
        let limit = room + SLACK * room.max(1.0).sqrt();
        let (bound, earnings) = self.raise(&mut node, limit, steps, patience);
        if bound > limit || room == 0.0 {
            return bound;
        }
        for ((_, needs), earned) in node.sites.iter_mut().zip(&earnings) {
            if bound + (1.0 - earned) > limit {
                needs.clear();
            }
        }
        self.drop_rivalled(&mut node);
        let mut options = vec![0_u32; node.prices.len()];
        node.sites
            .iter()
            .flat_map(|site| &site.1)
            .for_each(|&need| options[need as usize] += 1);
        let scarce = (0..options.len())
            .min_by(|&a, &b| {
                options[a]
                    .cmp(&options[b])
                    .then(node.prices[b].total_cmp(&node.prices[a]))
            })
            .unwrap_or(0) as u32;
        node.choices = (0..node.sites.len())
            .filter(|&at| node.sites[at].1.binary_search(&scarce).is_ok())
            .collect();
        node.choices
            .sort_by(|&a, &b| earnings[a].total_cmp(&earnings[b]));
        self.stack.push(node);
        bound
    }

    /// Rules out each site whose needs another site meets too.
    fn drop_rivalled(&mut self, node: &mut Node) {
        let mut order =
            Vec::from_iter((0..node.sites.len()).filter(|&at| !node.sites[at].1.is_empty()));
        order.sort_by_key(|&at| std::cmp::Reverse(node.sites[at].1.len()));
        // For each need, the sites kept so far that meet it.
        let width = order.len().div_ceil(64);
        let (mut kept, mut count, mut rivals) =
            (vec![0_u64; node.prices.len() * width], 0, vec![0; width]);
        for at in order {
            let needs = &mut node.sites[at].1;
            self.work += 20 + 2 * needs.len();
            rivals.fill(u64::MAX);
            let is_rivalled = needs.iter().all(|&need| {
                let own = &kept[need as usize * width..][..width];
                rivals.iter_mut().zip(own).fold(0, |any, (rivals, own)| {
                    *rivals &= own;
                    any | *rivals
                }) != 0
            });
            if is_rivalled {
                needs.clear();
            } else {
                needs.iter().for_each(|&need| {
                    kept[need as usize * width + count / 64] |= 1 << (count % 64)
                });
                count += 1;
            }
        }
    }

    /// The best bound on the sites still to choose, and what each site earns at its prices, which the node keeps.
    fn raise(
        &mut self,
        node: &mut Node,
        limit: f32,
        steps: usize,
        patience: usize,
    ) -> (f32, Vec<f32>) {
        let (mut prices, mut direction) = (node.prices.clone(), vec![0.0_f32; node.prices.len()]);
        let (mut best, mut earnings) =
            ((f32::NEG_INFINITY, Vec::new()), vec![0.0; node.sites.len()]);
        let (mut stride, mut failures, mut shortfall) = (0.1_f32, 0, prices.clone());
        let entries: usize = node.sites.iter().map(|site| site.1.len() + 4).sum();
        for step in 0..steps {
            self.work += entries + 4 * prices.len();
            shortfall.fill(1.0);
            let mut bound = prices.iter().map(|&price| f64::from(price)).sum::<f64>();
            for ((_, needs), earned) in node.sites.iter().zip(&mut earnings) {
                *earned = earning(needs, &prices);
                if *earned > 1.0 {
                    bound -= f64::from(*earned - 1.0);
                    needs
                        .iter()
                        .for_each(|&need| shortfall[need as usize] -= 1.0);
                }
            }
            let bound = bound as f32;
            if bound > best.0 {
                (best.0, failures, stride) = (bound, 0, (stride * 1.1).min(2.0));
                best.1.clone_from(&earnings);
                node.prices.clone_from(&prices);
            } else if failures == patience {
                (stride, failures) = (stride * 0.5, 0);
            }
            failures += 1;
            let (mut length, share) = (0.0, NEWEST_SHARE.max(1.0 / (step + 1) as f32));
            for ((direction, &shortfall), &price) in
                direction.iter_mut().zip(&shortfall).zip(&node.prices)
            {
                *direction += share * (shortfall - *direction);
                length += if price > 0.0 || *direction > 0.0 {
                    direction.powi(2)
                } else {
                    0.0
                };
            }
            if best.0 > limit || stride < 0.001 || length < 1e-9 {
                break;
            }
            let step = stride * (limit + 0.3 - best.0).min(0.3 + 0.2 * limit) / length;
            for ((price, from), direction) in prices.iter_mut().zip(&node.prices).zip(&direction) {
                *price = (from + step * direction).clamp(0.0, 1.0);
            }
        }
        best
    }
}

fn earning(needs: &[u32], prices: &[f32]) -> f32 {
    let (chunks, rest) = needs.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for chunk in chunks {
        (0..4).for_each(|lane| sums[lane] += prices[chunk[lane] as usize]);
    }
    rest.iter()
        .map(|&need| prices[need as usize])
        .chain(sums)
        .sum()
}
