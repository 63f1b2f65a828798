//! Replaying the stations alone: the same taxis need charge at the same places and times, and
//! only their choice of station and their queues are worked out again. That takes a thousandth of
//! a simulation, and two layouts differ by far less noise.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::estimate::{Needs, Stations};
use crate::scenario::Charging;
use crate::sim::{Dispatcher, Need, Queue, Setup};
use crate::study::{ChargerGroup, Seconds};

pub(super) struct Replay<'a> {
    needs: &'a Needs,
    /// Each run's needs in order of time, with zones as their positions in `needs`.
    runs: Vec<Vec<Need>>,
    /// How a taxi chooses. One that is dispatched is taken to reserve its terminal as it sets off.
    way: Charging,
    /// The hours that the runs cover.
    hours: f64,
    plug: Seconds,
}

impl<'a> Replay<'a> {
    pub fn new<'n>(
        needs: &'a Needs,
        runs: impl Iterator<Item = &'n Vec<Need>>,
        setup: &Setup,
        random: &mut Pcg64Mcg,
    ) -> Self {
        let reserves = setup.dispatcher == Dispatcher::Planner;
        // A planner's taxis set off just as their terminals come free, which would make the layout
        // that they were recorded on unbeatable. Shifting each by up to a charge's length undoes that.
        let mut renumber = |need: &Need| Need {
            zone: needs
                .zones
                .partition_point(|&zone| zone < need.zone as usize) as u32,
            time: need.time
                + Seconds(if reserves {
                    random.random_range(0..=need.length.0)
                } else {
                    0
                }),
            ..*need
        };
        let ordered = |run: &Vec<Need>| {
            let mut run: Vec<Need> = run.iter().map(&mut renumber).collect();
            run.sort_by_key(|need| need.time);
            run
        };
        let runs: Vec<Vec<Need>> = runs.map(ordered).collect();
        Self {
            needs,
            hours: runs.len() as f64 * setup.measured_hours(),
            runs,
            plug: setup.plug,
            way: if reserves {
                Charging::Dispatched
            } else {
                setup.charging
            },
        }
    }

    /// The (need, station) pairs that one replay looks at, with some for its overheads.
    pub fn work(&self, stations: usize) -> usize {
        self.runs.iter().map(Vec::len).sum::<usize>().max(1) * (stations + 50)
    }

    /// The seconds lost driving to stations, queueing and on slow terminals, and those that the sites' costs are worth.
    pub fn lost(&self, stations: &Stations) -> i64 {
        let count = stations.len();
        let mut drives = vec![0; self.needs.zones.len() * count];
        for (position, &ChargerGroup { site, .. }) in stations.iter().enumerate() {
            drives
                .iter_mut()
                .skip(position)
                .step_by(count)
                .enumerate()
                .for_each(|(zone, drive)| *drive = self.needs.drive(zone, site));
        }
        let lost: i64 = self
            .runs
            .iter()
            .map(|run| self.lost_in(run, stations, &drives))
            .sum();
        lost + (f64::from(self.needs.building(stations)) * self.hours) as i64
    }

    fn lost_in(&self, run: &[Need], stations: &Stations, drives: &[i32]) -> i64 {
        let queue = |group: &ChargerGroup| {
            Queue::new(
                group.terminals.min(run.len() as u32 + 1),
                self.needs.hours(group.site),
                self.plug,
            )
        };
        let mut queues: Vec<Queue> = stations.iter().map(queue).collect();
        let slowness: Vec<f32> = stations
            .iter()
            .map(|group| self.needs.slowness(group))
            .collect();
        let is_plain = stations
            .iter()
            .all(|group| group.charger == 0 && self.needs.hours(group.site).is_none());
        let length_at = |need: &Need, station: usize| {
            Seconds((need.length.0 as f32 * slowness[station]) as i32)
        };
        let (mut free_at, mut extras) = (vec![0; stations.len()], vec![0; stations.len()]);
        let mut driving: BinaryHeap<Reverse<(Seconds, u32, Seconds)>> = BinaryHeap::new();
        let mut lost = 0;
        for need in run.iter().map(Some).chain([None]) {
            let is_due = |arrival: Seconds| {
                self.way == Charging::Dispatched || need.is_none_or(|need| arrival <= need.time)
            };
            while let Some(&Reverse((arrival, station, length))) =
                driving.peek().filter(|next| is_due(next.0.0))
            {
                driving.pop();
                let queue = &mut queues[station as usize];
                lost += i64::from((queue.join(arrival, length).0 - arrival).0);
                free_at[station as usize] = queue.wait(Seconds::ZERO).0;
            }
            let Some(need) = need else { break };
            let (row, now) = (
                &drives[need.zone as usize * stations.len()..][..stations.len()],
                need.time.0,
            );
            if !is_plain {
                for (station, extra) in extras.iter_mut().enumerate() {
                    let (arrival, length) =
                        (need.time + Seconds(row[station]), length_at(need, station));
                    *extra = (queues[station].session(arrival, length).0 - arrival + length).0;
                }
            }
            // With a reservation the wait runs during the drive. Without, the queue is judged as it stands.
            let station = match self.way {
                Charging::Nearest => least(row, &free_at, &extras, |drive, _| drive),
                Charging::Visible => least(row, &free_at, &extras, |drive, free_at| {
                    drive + (free_at - now).max(0)
                }),
                Charging::Dispatched => least(row, &free_at, &extras, |drive, free_at| {
                    drive.max(free_at - now)
                }),
            };
            let length = length_at(need, station);
            lost +=
                i64::from(need.is_on_shift) * i64::from(row[station] + (length - need.length).0);
            driving.push(Reverse((
                need.time + Seconds(row[station]),
                station as u32,
                length,
            )));
        }
        lost
    }
}

/// The station of least cost. The minimum comes first and its position after, so that the loop vectorises.
fn least(drives: &[i32], free_at: &[i32], extras: &[i32], cost: impl Fn(i32, i32) -> i32) -> usize {
    let costs = || {
        drives
            .iter()
            .zip(free_at)
            .zip(extras)
            .map(|((&drive, &free_at), extra)| cost(drive, free_at) + extra)
    };
    let least = costs().fold(i32::MAX, i32::min);
    costs().position(|cost| cost == least).unwrap_or(0)
}
