//! Sending the zones' sessions to given stations at the least cost.

use super::{Choice, CostProblem, Piece};

/// Smaller flows and gains are rounding.
const TINY: f64 = 1e-9;

/// The stations come first, and one more place takes the sessions that are unmet.
#[derive(Debug, Clone)]
pub(crate) struct Assignment {
    pub choices: Vec<Choice>,
    /// One row a zone: its sessions at each place.
    flows: Vec<f64>,
    pub loads: Vec<f64>,
    pub cost: f64,
}

/// What one more and one less session would cost at a place, and for how many that holds.
#[derive(Clone, Copy)]
struct Margin {
    up: Piece,
    down: Piece,
}

struct Solver<'a> {
    problem: &'a CostProblem,
    own: Assignment,
    /// In the shape of the flows.
    drives: Vec<f64>,
    margins: Vec<Margin>,
}

impl Assignment {
    /// Nearly the best, and quickly. It stops where no zone alone can do better.
    pub fn rough(problem: &CostProblem, choices: Vec<Choice>) -> Self {
        Solver::new(problem, choices).finish()
    }

    pub fn exact(problem: &CostProblem, choices: Vec<Choice>) -> Self {
        let mut solver = Solver::new(problem, choices);
        while solver.cancel_a_cycle() {
            solver.sweep();
        }
        solver.finish()
    }

    /// The sessions of one zone at each station, and last those that are unmet.
    pub fn of_zone(&self, zone: usize) -> &[f64] {
        &self.flows[zone * self.loads.len()..][..self.loads.len()]
    }

    pub fn unmet(&self) -> f64 {
        self.loads[self.choices.len()]
    }
}

impl<'a> Solver<'a> {
    fn new(problem: &'a CostProblem, choices: Vec<Choice>) -> Self {
        let places = choices.len() + 1;
        let (mut flows, mut loads, mut drives) = (
            vec![0.0; problem.zones() * places],
            vec![0.0; places],
            Vec::new(),
        );
        for (zone, &sessions) in problem.sessions.iter().enumerate() {
            drives.extend(
                choices
                    .iter()
                    .map(|&(site, _)| problem.row(zone)[site])
                    .chain([0.0]),
            );
            flows[zone * places + choices.len()] = sessions;
            loads[choices.len()] += sessions;
        }
        let mut solver = Self {
            problem,
            own: Assignment {
                choices,
                flows,
                loads,
                cost: 0.0,
            },
            drives,
            margins: Vec::new(),
        };
        solver.margins = (0..places).map(|place| solver.margin(place)).collect();
        for _ in 0..40 {
            if !solver.sweep() {
                break;
            }
        }
        solver
    }

    fn margin(&self, place: usize) -> Margin {
        let Some(&choice) = self.own.choices.get(place) else {
            let unmet = Piece {
                width: f64::INFINITY,
                slope: self.problem.unmet,
            };
            return Margin {
                up: unmet,
                down: unmet,
            };
        };
        let mut margin = Margin {
            up: Piece {
                width: 0.0,
                slope: f64::INFINITY,
            },
            down: Piece {
                width: 0.0,
                slope: f64::NEG_INFINITY,
            },
        };
        let mut left = self.own.loads[place];
        for piece in &self.problem.offer(choice).level.pieces {
            if left > TINY {
                margin.down = Piece {
                    width: left.min(piece.width + TINY),
                    ..*piece
                };
            }
            left -= piece.width;
            if left < -TINY {
                margin.up = Piece {
                    width: -left,
                    ..*piece
                };
                break;
            }
        }
        margin
    }

    fn shift(&mut self, zone: usize, (from, to): (usize, usize), sessions: f64) {
        let places = self.margins.len();
        for (place, change) in [(from, -sessions), (to, sessions)] {
            self.own.flows[zone * places + place] += change;
            self.own.loads[place] += change;
            self.margins[place] = self.margin(place);
        }
    }

    /// Lets each zone move to its cheapest place. False if none did.
    fn sweep(&mut self) -> bool {
        let (places, mut has_moved) = (self.margins.len(), false);
        for zone in 0..self.problem.zones() {
            loop {
                let (mut best, mut worst) = ((f64::INFINITY, 0), (f64::NEG_INFINITY, 0));
                let row = self.drives[zone * places..]
                    .iter()
                    .zip(self.own.of_zone(zone))
                    .zip(&self.margins);
                for (place, ((drive, &flow), margin)) in row.enumerate() {
                    if drive + margin.up.slope < best.0 {
                        best = (drive + margin.up.slope, place);
                    }
                    if flow > TINY && drive + margin.down.slope > worst.0 {
                        worst = (drive + margin.down.slope, place);
                    }
                }
                if worst.0 - best.0 <= TINY {
                    break;
                }
                let sessions = self.own.of_zone(zone)[worst.1]
                    .min(self.margins[worst.1].down.width)
                    .min(self.margins[best.1].up.width);
                self.shift(zone, (worst.1, best.1), sessions);
                has_moved = true;
            }
        }
        has_moved
    }

    /// Finds a chain of zones that each move to the next one's place, at a gain. It either closes
    /// on itself, or takes load off its first place and adds it to its last. False if there is none.
    fn cancel_a_cycle(&mut self) -> bool {
        let places = self.margins.len();
        // (cost, zone) of each step between places, and between a place and the outside.
        let mut steps = vec![vec![(f64::INFINITY, 0); places + 1]; places + 1];
        for (zone, drives) in self.drives.chunks(places).enumerate() {
            for from in (0..places).filter(|&from| self.own.of_zone(zone)[from] > TINY) {
                for (to, step) in steps[from][..places]
                    .iter_mut()
                    .enumerate()
                    .filter(|(to, step)| *to != from && drives[*to] - drives[from] < step.0)
                {
                    *step = (drives[to] - drives[from], zone);
                }
            }
        }
        for (place, margin) in self.margins.iter().enumerate() {
            (steps[places][place].0, steps[place][places].0) =
                (-margin.down.slope, margin.up.slope);
        }
        let Some(cycle) = negative_cycle(&steps) else {
            return false;
        };
        let room = |&(from, to): &(usize, usize)| match (from == places, to == places) {
            (true, _) => self.margins[to].down.width,
            (_, true) => self.margins[from].up.width,
            _ => self.own.of_zone(steps[from][to].1)[from],
        };
        let sessions = cycle.iter().map(room).fold(f64::INFINITY, f64::min);
        for (from, to) in cycle
            .into_iter()
            .filter(|&(from, to)| from.max(to) < places)
        {
            self.shift(steps[from][to].1, (from, to), sessions);
        }
        true
    }

    fn finish(self) -> Assignment {
        let (problem, own) = (self.problem, self.own);
        let driving: f64 = own
            .flows
            .iter()
            .zip(&self.drives)
            .filter(|(flow, _)| **flow > TINY)
            .map(|(flow, drive)| flow * drive)
            .sum();
        let station = |(&choice, &load): (&Choice, &f64)| {
            problem.offer(choice).daily + problem.offer(choice).level.cost(load, problem.unmet)
        };
        let cost = driving
            + own.choices.iter().zip(&own.loads).map(station).sum::<f64>()
            + problem.unmet * own.unmet().max(0.0);
        Assignment { cost, ..own }
    }
}

/// The steps of a cycle whose costs add up to less than nothing, by Bellman and Ford.
fn negative_cycle(steps: &[Vec<(f64, usize)>]) -> Option<Vec<(usize, usize)>> {
    let (mut costs, mut before, mut last) = (vec![0.0; steps.len()], vec![0; steps.len()], None);
    for _ in 0..=steps.len() {
        last = None;
        for (from, row) in steps.iter().enumerate() {
            for (to, step) in row.iter().enumerate() {
                if costs[from] + step.0 < costs[to] - 1e3 * TINY {
                    (costs[to], before[to], last) = (costs[from] + step.0, from, Some(to));
                }
            }
        }
        last?;
    }
    let start = (0..steps.len()).fold(last?, |node, _| before[node]);
    let nodes = std::iter::successors(Some(start), |&node| {
        Some(before[node]).filter(|&next| next != start)
    });
    Some(nodes.map(|node| (before[node], node)).collect())
}
