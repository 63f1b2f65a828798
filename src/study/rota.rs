//! The shifts of a day or a week, dealt out to cars.

use std::collections::BTreeSet;

use super::{Daily, Seconds};

/// Drivers who work the same hours.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shift {
    pub hours: Daily,
    pub taxis: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Timetable {
    pub shifts: Vec<Shift>,
    /// A day or a week, after which the shifts come back.
    pub cycle: Seconds,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rota {
    /// For each car, the spans in which it has a driver. Shifts that touch are one span.
    pub cars: Vec<Vec<Daily>>,
    pub cycle: Seconds,
}

/// Cars with the same shifts, in order of time.
struct Group {
    shifts: Vec<Daily>,
    cars: u32,
}

impl Timetable {
    pub fn daily(shifts: Vec<Shift>) -> Self {
        let cycle = Seconds::DAY;
        Self { shifts, cycle }
    }

    /// One day's shifts that are like `spans`, which were worked over so many `days`.
    pub fn typical(mut spans: Vec<Daily>, days: f64) -> Vec<Shift> {
        spans.sort_unstable();
        // Every so many of the days' shifts, in order, make one day's.
        let daily = (spans.len() as f64 / days).round() as usize;
        let daily = daily.max(usize::from(!spans.is_empty()));
        let nth = |shift: usize| spans[(2 * shift + 1) * spans.len() / (2 * daily)];
        let shift = |alike: &[Daily]| Shift {
            hours: alike[0],
            taxis: alike.len() as u32,
        };
        let day = Vec::from_iter((0..daily).map(nth));
        day.chunk_by(|a, b| a == b).map(shift).collect()
    }

    pub fn days(&self) -> usize {
        (self.cycle.0 / Seconds::DAY.0) as usize
    }

    /// The same shifts as a mean day has them.
    pub fn mean_day(&self) -> Self {
        let spans = self.shifts.iter().flat_map(|shift| {
            let hours = shift.hours.on_clock(Seconds::ZERO, Seconds::DAY);
            std::iter::repeat_n(hours, shift.taxis as usize)
        });
        Self::daily(Self::typical(spans.collect(), self.days() as f64))
    }

    /// How many shifts start on each of its days.
    pub fn starts(&self) -> Vec<u32> {
        let mut starts = vec![0; self.days()];
        for shift in &self.shifts {
            starts[(shift.hours.start.0 / Seconds::DAY.0) as usize] += shift.taxis;
        }
        starts
    }

    /// The mean number of taxis on shift in each hour of its cycle.
    pub fn on_shift(&self) -> Vec<f64> {
        let mut taxis = vec![0.0; 24 * self.days()];
        for shift in &self.shifts {
            for (mut from, to) in shift.hours.parts(self.cycle, (Seconds::ZERO, self.cycle)) {
                while from < to {
                    let (hour, next) = (from.0 / 3600, Seconds((from.0 / 3600 + 1) * 3600).min(to));
                    taxis[hour as usize] += f64::from(shift.taxis) * (next - from).hours();
                    from = next;
                }
            }
        }
        taxis
    }

    /// A number of cars that can work all the shifts.
    pub fn fewest_cars(&self) -> u32 {
        self.packed().iter().map(|group| group.cars).sum()
    }

    /// The cars that let every driver of the busiest day have their own.
    pub fn unshared_cars(&self) -> u32 {
        self.starts().into_iter().fold(self.fewest_cars(), u32::max)
    }

    /// Cars are shared only as far as `taxis` makes them, and any that are left over have no
    /// shift. `None` where they are too few.
    pub fn rota(&self, taxis: u32) -> Option<Rota> {
        let in_turn = (self.days() > 1).then(|| self.in_turn(taxis)).flatten();
        let cars = in_turn.or_else(|| self.relieved(taxis))?.into_iter();
        let (mut cars, cycle) = (Vec::from_iter(cars.map(|own| self.joined(own))), self.cycle);
        cars.sort();
        Some(Rota { cars, cycle })
    }

    /// Each shift takes the car that has stood longest, so that all get their rest between shifts.
    fn in_turn(&self, taxis: u32) -> Option<Vec<Vec<Daily>>> {
        let mut cars = vec![Vec::<Daily>::new(); taxis as usize];
        let mut free = BTreeSet::from_iter((0..cars.len()).map(|car| (Seconds(i32::MIN), car)));
        for Shift { hours, taxis } in self.ordered() {
            let end = hours.start + hours.length;
            let is_back =
                |car: &[Daily]| car.first().is_none_or(|own| end <= own.start + self.cycle);
            let standing = free.iter().copied().take_while(|own| own.0 <= hours.start);
            let fitting = standing.filter(|own| is_back(&cars[own.1]));
            let taken = Vec::from_iter(fitting.take(taxis as usize));
            (taken.len() == taxis as usize).then_some(())?;
            for (since, car) in taken {
                free.remove(&(since, car));
                free.insert((end, car));
                cars[car].push(hours);
            }
        }
        Some(cars)
    }

    /// The fewest cars, and then each further one takes a shift off another.
    fn relieved(&self, taxis: u32) -> Option<Vec<Vec<Daily>>> {
        let groups = self.packed().into_iter();
        let cars = groups.flat_map(|group| std::iter::repeat_n(group.shifts, group.cars as usize));
        let mut cars = Vec::from_iter(cars);
        if cars.len() > taxis as usize {
            return None;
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
        Some(cars)
    }

    /// The shifts in order, from the quietest hour on.
    fn ordered(&self) -> Vec<Shift> {
        let taxis = self.on_shift();
        let quietest = (0..taxis.len()).min_by(|&a, &b| taxis[a].total_cmp(&taxis[b]));
        let cut = Seconds(3600 * quietest.unwrap_or(0) as i32);
        let mut shifts = self.shifts.clone();
        for shift in &mut shifts {
            // A shift that is under way at the cut starts before it.
            shift.hours.start = shift.hours.around_in(self.cycle, cut).0;
        }
        shifts.sort();
        shifts
    }

    /// Few cars for all the shifts. Each shift takes the free car that has to be back soonest for
    /// its own first shift of the next cycle.
    fn packed(&self) -> Vec<Group> {
        let mut groups: Vec<Group> = Vec::new();
        for Shift { hours, mut taxis } in self.ordered() {
            while taxis > 0 {
                let fits = |group: &&mut Group| {
                    let (first, last) = (group.shifts[0], group.shifts[group.shifts.len() - 1]);
                    group.cars > 0
                        && last.start + last.length <= hours.start
                        && hours.start + hours.length <= first.start + self.cycle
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

    fn joined(&self, mut shifts: Vec<Daily>) -> Vec<Daily> {
        shifts.dedup_by(|next, kept| {
            let touches = kept.start + kept.length == next.start;
            kept.length += if touches { next.length } else { Seconds::ZERO };
            touches
        });
        if let [first, .., last] = &mut shifts[..]
            && last.start + last.length == first.start + self.cycle
        {
            last.length += first.length;
            shifts.remove(0);
        }
        shifts
            .iter()
            .map(|shift| shift.on_clock(Seconds::ZERO, self.cycle))
            .collect()
    }
}

impl Rota {
    /// The share of the day for which a car has a driver.
    pub fn share(&self) -> f64 {
        self.cars
            .iter()
            .flatten()
            .map(|span| span.length.hours())
            .sum::<f64>()
            / self.cycle.hours()
            / self.cars.len() as f64
    }

    /// The spans of one taxi, in a fleet of any size with this rota's proportions.
    pub fn of(&self, taxi: u32, taxis: u32) -> &[Daily] {
        &self.cars[(2 * taxi as usize + 1) * self.cars.len() / (2 * taxis as usize)]
    }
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
        let shifts = Timetable::daily(vec![shift(6, 10, 5), shift(18, 10, 3)]);
        let counts = |taxis| {
            shifts.rota(taxis).map(|rota| {
                [0, 1, 2].map(|spans| rota.cars.iter().filter(|car| car.len() == spans).count())
            })
        };
        assert_eq!(
            [4, 5, 7, 9].map(counts),
            [None, Some([0, 2, 3]), Some([0, 6, 1]), Some([1, 8, 0])]
        );
        let round_the_clock = Timetable::daily(vec![shift(5, 12, 1), shift(17, 12, 1)])
            .rota(1)
            .unwrap();
        assert_eq!(round_the_clock.cars[0][0].length, Seconds::DAY);
    }

    #[test]
    fn every_shift_is_worked_and_no_car_has_two_drivers_at_once() {
        for seed in 0..300 {
            let random = &mut rand_pcg::Pcg64Mcg::seed_from_u64(seed);
            let days = [1, 7][seed as usize % 2];
            let (count, cycle) = (random.random_range(1..7 * days), Seconds(86_400 * days));
            let any = |_| {
                shift(
                    random.random_range(0..24 * days),
                    random.random_range(1..=24),
                    random.random_range(1..6),
                )
            };
            let timetable = Timetable {
                shifts: (0..count).map(any).collect(),
                cycle,
            };
            let rota = timetable
                .rota(timetable.fewest_cars() + random.random_range(0..4))
                .unwrap();
            let of_car = |car: &Vec<Daily>| {
                let shifts = car.iter().map(|&hours| Shift { hours, taxis: 1 }).collect();
                Timetable { shifts, cycle }.on_shift()
            };
            for (hour, wanted) in timetable.on_shift().into_iter().enumerate() {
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
