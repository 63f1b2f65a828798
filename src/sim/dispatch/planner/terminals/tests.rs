use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::*;
use crate::sim::dispatch::planner::check::check_schedule;

const HORIZON: i32 = 24;
const STEP: Seconds = Seconds(1);

/// Tries every start of every job. `used` counts the terminals in use in each second.
fn fits(jobs: &[Job], terminals: u32, used: &mut [u32; HORIZON as usize]) -> bool {
    let Some((job, rest)) = jobs.split_first() else {
        return true;
    };
    (job.release.0..=(job.due - job.length).0).any(|start| {
        let span = start as usize..(start + job.length.0) as usize;
        used[span.clone()].iter_mut().for_each(|count| *count += 1);
        let works = used.iter().all(|&count| count <= terminals) && fits(rest, terminals, used);
        used[span].iter_mut().for_each(|count| *count -= 1);
        works
    })
}

fn longest_fit(others: &[Job], job: Job, terminals: u32) -> Option<Seconds> {
    let works = |&length: &Seconds| {
        fits(
            &[others, &[Job { length, ..job }]].concat(),
            terminals,
            &mut [0; HORIZON as usize],
        )
    };
    (1..=job.length.0).rev().map(Seconds).find(works)
}

fn pinned(task: &Task) -> Job {
    Job {
        release: task.start,
        due: task.span().to,
        length: task.job.length,
    }
}

/// Fills stations one random task at a time, checking each answer against exhaustive search.
#[test]
fn the_manager_is_sound_and_nearly_always_finds_the_longest_length() {
    let (mut possible, mut longest, mut by_moving, mut rejected) = (0, 0, 0, 0);
    for seed in 0..1500 {
        let random = &mut Pcg64Mcg::seed_from_u64(seed);
        let mut schedule = Schedule::new(random.random_range(1..4), None);
        for taxi in 0..7 {
            let release = random.random_range(0..HORIZON - 4);
            let due = random.random_range(release + 2..=HORIZON.min(release + 14));
            let job = Job {
                release: Seconds(release),
                due: Seconds(due),
                length: Seconds(random.random_range(1..=(due - release).min(9))),
            };
            let free: Vec<Job> = schedule
                .tasks
                .iter()
                .map(|task| {
                    if task.owner.is_some() {
                        task.job
                    } else {
                        pinned(task)
                    }
                })
                .collect();
            let best = longest_fit(&free, job, schedule.terminals);

            for length in (1..=job.length.0).map(Seconds) {
                let rejects = energetic::rejects(
                    &[&free[..], &[Job { length, ..job }]].concat(),
                    &[],
                    schedule.terminals,
                );
                assert!(
                    !rejects || Some(length) > best,
                    "seed {seed}: a feasible schedule was rejected"
                );
                rejected += usize::from(rejects);
            }

            let gap = schedule.longest_gap(job, STEP);
            let gap_length = gap.as_ref().map(|slot| slot.length);
            assert_eq!(
                gap_length,
                longest_fit(
                    &schedule.tasks.iter().map(pinned).collect::<Vec<_>>(),
                    job,
                    schedule.terminals
                ),
                "seed {seed}"
            );
            let moved =
                schedule.make_slot(job, gap_length.unwrap_or_default() + STEP, STEP, |lead| {
                    lead
                });
            by_moving += usize::from(moved.is_some());
            let slot = moved.or(gap);
            possible += usize::from(best.is_some());
            longest += usize::from(best.is_some() && slot.as_ref().map(|slot| slot.length) == best);

            let Some(slot) = slot else { continue };
            let (before, owner) = (schedule.clone(), Owner { taxi, before: None });
            schedule.add(&slot, (job.release, job.due), owner, Seconds::ZERO, |_| {});
            assert_eq!(check_schedule(&schedule), Ok(()), "seed {seed}");
            for old in &before.tasks {
                let kept = |task: &Task| {
                    task.job == old.job
                        && task.owner == old.owner
                        && (old.owner.is_some() || task.start == old.start)
                };
                assert!(
                    schedule.tasks.iter().any(kept),
                    "seed {seed}: a task changed its length, or moved while under way"
                );
            }
            if random.random_bool(0.2) {
                schedule.begin(schedule.find(owner).unwrap(), Seconds::ZERO);
            }
        }
    }
    println!(
        "the longest possible length in {longest} of {possible} cases; {by_moving} by moving other tasks"
    );
    assert!(by_moving > 500 && rejected > 500);
    assert!(longest * 100 >= possible * 99, "{longest} of {possible}");
}

#[test]
fn a_task_never_moves_earlier_than_its_taxi_could_arrive() {
    let mut schedule = Schedule::new(1, None);
    let slot = Slot {
        start: Seconds(10),
        length: Seconds(5),
        moves: Vec::new(),
    };
    schedule.add(
        &slot,
        (Seconds(0), Seconds(15)),
        Owner {
            taxi: 0,
            before: None,
        },
        Seconds(3),
        |_| {},
    );
    let job = Job {
        release: Seconds(10),
        due: Seconds(15),
        length: Seconds(5),
    };
    let length_at = |now| {
        schedule
            .make_slot(job, STEP, STEP, |lead| Seconds(now) + lead)
            .map(|slot| slot.length.0)
    };
    assert_eq!([2, 5, 7].map(length_at), [Some(5), Some(2), None]);
}
