//! The day's shifts, dealt out to cars.

use super::{Daily, Seconds};

/// Drivers who work the same hours every day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shift {
    pub hours: Daily,
    pub taxis: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rota {
    /// For each car, the spans in which it has a driver. Shifts that touch are one span.
    pub cars: Vec<Vec<Daily>>,
}

/// Cars with the same shifts, in order of time.
struct Group {
    shifts: Vec<Daily>,
    cars: u32,
}

impl Rota {
    /// Cars are shared only as far as `taxis` makes them, and any that are left over have no
    /// shift. The error is a number of cars that would do.
    pub fn new(shifts: &[Shift], taxis: u32) -> Result<Self, u32> {
        let groups = packed(shifts);
        let mut cars: Vec<Vec<Daily>> = groups
            .iter()
            .flat_map(|group| std::iter::repeat_n(group.shifts.clone(), group.cars as usize))
            .collect();
        if cars.len() > taxis as usize {
            return Err(cars.len() as u32);
        }
        // The cars that work longest are relieved first, of their last shift.
        let worked = |shifts: &[Daily]| {
            (shifts.len() > 1).then(|| shifts.iter().map(|shift| shift.length.0).sum::<i32>())
        };
        let mut shared: std::collections::BinaryHeap<(i32, usize)> = cars
            .iter()
            .enumerate()
            .filter_map(|(car, shifts)| Some((worked(shifts)?, car)))
            .collect();
        while cars.len() < taxis as usize {
            let own = shared.pop().and_then(|(_, car)| {
                let last = cars[car].pop();
                shared.extend(worked(&cars[car]).map(|seconds| (seconds, car)));
                last
            });
            cars.push(own.into_iter().collect());
        }
        let mut cars: Vec<Vec<Daily>> = cars.into_iter().map(joined).collect();
        cars.sort();
        Ok(Self { cars })
    }

    /// The share of the day for which a car has a driver.
    pub fn share(&self) -> f64 {
        self.cars
            .iter()
            .flatten()
            .map(|span| span.length.hours())
            .sum::<f64>()
            / 24.0
            / self.cars.len() as f64
    }

    /// The spans of one taxi, in a fleet of any size with this rota's proportions.
    pub fn of(&self, taxi: u32, taxis: u32) -> &[Daily] {
        &self.cars[(2 * taxi as usize + 1) * self.cars.len() / (2 * taxis as usize)]
    }
}

/// The mean number of taxis on shift in each hour of the day.
pub(crate) fn on_shift(shifts: impl Iterator<Item = Shift>) -> [f64; 24] {
    let mut taxis = [0.0; 24];
    for shift in shifts {
        for (hour, sum) in (0..).zip(&mut taxis) {
            let parts = shift
                .hours
                .parts(Seconds(3600 * hour), Seconds(3600 * (hour + 1)));
            *sum +=
                f64::from(shift.taxis) * parts.map(|(from, to)| (to - from).hours()).sum::<f64>();
        }
    }
    taxis
}

/// Few cars for all the shifts. From the quietest hour on, each shift takes the free car that has
/// to be back soonest for its own first shift of the next day.
fn packed(shifts: &[Shift]) -> Vec<Group> {
    let taxis = on_shift(shifts.iter().copied());
    let quietest = (0..24)
        .min_by(|&a, &b| taxis[a].total_cmp(&taxis[b]))
        .unwrap_or(0);
    let cut = Seconds(3600 * quietest as i32);
    let mut shifts: Vec<Shift> = shifts.to_vec();
    for shift in &mut shifts {
        // A shift that is under way at the cut starts before it.
        shift.hours.start = shift.hours.around(cut).0;
    }
    shifts.sort();
    let mut groups: Vec<Group> = Vec::new();
    for Shift { hours, mut taxis } in shifts {
        while taxis > 0 {
            let fits = |group: &&mut Group| {
                let (first, last) = (group.shifts[0], group.shifts[group.shifts.len() - 1]);
                group.cars > 0
                    && last.start + last.length <= hours.start
                    && hours.start + hours.length <= first.start + Seconds::DAY
            };
            let mut next = Group {
                shifts: Vec::new(),
                cars: taxis,
            };
            if let Some(free) = groups
                .iter_mut()
                .filter(fits)
                .min_by_key(|group| group.shifts[0].start)
            {
                next = Group {
                    shifts: free.shifts.clone(),
                    cars: free.cars.min(taxis),
                };
                free.cars -= next.cars;
            }
            next.shifts.push(hours);
            taxis -= next.cars;
            groups.push(next);
        }
        groups.retain(|group| group.cars > 0);
    }
    groups
}

fn joined(mut shifts: Vec<Daily>) -> Vec<Daily> {
    shifts.dedup_by(|next, kept| {
        let touches = kept.start + kept.length == next.start;
        kept.length += if touches { next.length } else { Seconds::ZERO };
        touches
    });
    if let [first, .., last] = &mut shifts[..]
        && last.start + last.length == first.start + Seconds::DAY
    {
        last.length += first.length;
        shifts.remove(0);
    }
    shifts
        .iter()
        .map(|shift| shift.on_clock(Seconds::ZERO))
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn shift(start: i32, hours: i32, taxis: u32) -> Shift {
        Shift {
            hours: Daily {
                start: Seconds(3600 * start),
                length: Seconds(3600 * hours),
            },
            taxis,
        }
    }

    #[test]
    fn two_drivers_share_a_car_only_where_they_must() {
        let shifts = [shift(6, 10, 5), shift(18, 10, 3)];
        let counts = |taxis| {
            Rota::new(&shifts, taxis).map(|rota| {
                [0, 1, 2].map(|spans| rota.cars.iter().filter(|car| car.len() == spans).count())
            })
        };
        assert_eq!(
            [4, 5, 7, 9].map(counts),
            [Err(5), Ok([0, 2, 3]), Ok([0, 6, 1]), Ok([1, 8, 0])]
        );
        let round_the_clock = Rota::new(&[shift(5, 12, 1), shift(17, 12, 1)], 1).unwrap();
        assert_eq!(round_the_clock.cars[0][0].length, Seconds::DAY);
    }

    #[test]
    fn every_shift_is_worked_and_no_car_has_two_drivers_at_once() {
        for seed in 0..300 {
            let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(seed);
            let shifts: Vec<Shift> = (0..random.random_range(1..7))
                .map(|_| {
                    shift(
                        random.random_range(0..24),
                        random.random_range(1..=24),
                        random.random_range(1..6),
                    )
                })
                .collect();
            let taxis = Rota::new(&shifts, 0).unwrap_err() + random.random_range(0..4);
            let rota = Rota::new(&shifts, taxis).unwrap();
            let of_car =
                |car: &Vec<Daily>| on_shift(car.iter().map(|&hours| Shift { hours, taxis: 1 }));
            for (hour, wanted) in on_shift(shifts.iter().copied()).into_iter().enumerate() {
                assert!(
                    rota.cars.iter().all(|car| of_car(car)[hour] <= 1.0),
                    "seed {seed}"
                );
                assert_eq!(
                    rota.cars.iter().map(|car| of_car(car)[hour]).sum::<f64>(),
                    wanted,
                    "seed {seed}"
                );
            }
        }
    }
}
