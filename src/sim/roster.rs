//! Which car each taxi is, when it has a driver, and whether it can charge at home.

use super::setup::Setup;
use crate::study::{Daily, Seconds};

/// It is the same for every seed, replication and layout. A roster drawn from the seed would add
/// noise that no interval over the replications could see.
pub(crate) struct Roster {
    pub posts: Vec<Post>,
    /// For each minute of the shifts' cycle. Empty where drivers never stop.
    on_shift: Vec<u32>,
}

pub(crate) struct Post {
    /// Its position among the setup's cars.
    pub car: u16,
    /// On the simulator's clock. `None` where it always has a driver.
    pub shifts: Option<Vec<Daily>>,
    /// After which they come back.
    pub cycle: Seconds,
    pub charges_at_home: bool,
}

impl Roster {
    pub fn new(setup: &Setup) -> Self {
        let cars = dealt(setup.taxis, setup.cars.iter().map(|car| car.share));
        let cycle = setup.rota.as_ref().map_or(Seconds::DAY, |rota| rota.cycle);
        let post = |(taxi, car): (u32, u16)| Post {
            car,
            shifts: (setup.rota.as_ref().map(|rota| rota.of(taxi, setup.taxis)))
                .filter(|spans| spans.iter().all(|span| span.length < cycle))
                .map(|spans| {
                    spans
                        .iter()
                        .map(|span| span.on_clock(setup.monday(), cycle))
                        .collect()
                }),
            cycle,
            charges_at_home: false,
        };
        let mut posts: Vec<Post> = (0..).zip(cars).map(post).collect();
        // The rota is in order of time, so taking every so many spreads home chargers over the shifts.
        let mut owed = 0.5;
        for post in &mut posts {
            owed += setup.home_share;
            let takes_ac = setup.cars[post.car as usize].can_use(true);
            post.charges_at_home = owed >= 1.0 && takes_ac;
            owed -= f64::from(post.charges_at_home);
        }
        Self {
            on_shift: if setup.rota.is_some() {
                by_minute(&posts, cycle)
            } else {
                Vec::new()
            },
            posts,
        }
    }

    pub fn on_shift(&self, time: Seconds) -> u32 {
        *self
            .on_shift
            .get(time.0 as usize / 60 % self.on_shift.len().max(1))
            .unwrap_or(&(self.posts.len() as u32))
    }
}

impl Post {
    /// The shift that holds `time`, or else the next. `None` for a car that has none.
    pub fn shift(&self, time: Seconds) -> Option<(Seconds, Seconds)> {
        match &self.shifts {
            None => Some((Seconds::ZERO, Seconds(i32::MAX))),
            Some(shifts) => shifts
                .iter()
                .map(|shift| shift.around_in(self.cycle, time))
                .min(),
        }
    }

    /// How much of `from..to` is on shift.
    pub fn time_on_shift(&self, from: Seconds, to: Seconds) -> Seconds {
        let Some(shifts) = &self.shifts else {
            return (to - from).max(Seconds::ZERO);
        };
        let parts = shifts
            .iter()
            .flat_map(|shift| shift.parts(self.cycle, (from, to)));
        Seconds(parts.map(|(from, to)| (to - from).0).sum())
    }
}

/// For each of `count` items, the position of its share. They are dealt in steps of the golden
/// ratio, which spreads each share evenly over any stretch of the items.
fn dealt(count: u32, shares: impl Iterator<Item = f64>) -> Vec<u16> {
    let (mut items, mut sum) = (Vec::new(), 0.0);
    for (position, share) in (0..).zip(shares) {
        sum += share;
        items.resize((sum * f64::from(count)).round() as usize, position);
    }
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by_key(|&item| (item as u32).wrapping_mul(0x9E37_79B9));
    let mut spread = items.clone();
    for (item, position) in order.into_iter().zip(items) {
        spread[item] = position;
    }
    spread
}

fn by_minute(posts: &[Post], cycle: Seconds) -> Vec<u32> {
    let mut changes = vec![0_i32; cycle.0 as usize / 60 + 1];
    let always = [Daily {
        start: Seconds::ZERO,
        length: cycle,
    }];
    let spans = posts
        .iter()
        .flat_map(|post| post.shifts.as_deref().unwrap_or(&always));
    for (from, to) in spans.flat_map(|span| span.parts(cycle, (Seconds::ZERO, cycle))) {
        changes[from.0 as usize / 60] += 1;
        changes[to.0 as usize / 60] -= 1;
    }
    let count = |sum: &mut i32, change: i32| {
        *sum += change;
        Some(*sum as u32)
    };
    changes.pop();
    changes.into_iter().scan(0, count).collect()
}
