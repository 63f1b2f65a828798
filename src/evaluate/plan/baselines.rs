//! What a plan is held against: each of the paper's models, at the budget that suits it best.

use super::field::Field;
use crate::control::Control;
use crate::error::Result;
use crate::evaluate::score::Score;
use crate::scenario::SitingSettings;
use crate::siting::{self, Model};
use crate::study::{ChargerGroup, Layout};

/// Each budget that is tried is this many times the one before, and at least one terminal more.
const STEP: f64 = 1.12;
const MOST_STEPS: usize = 16;

/// Of all the `kinds` and their budgets, the one that does best.
pub(super) fn at_its_best(
    model: Model,
    kinds: &[usize],
    field: &mut Field,
    control: &Control,
) -> Result<Option<Layout>> {
    let control = &control.within(format!("the best budget for the {} model", model.name()));
    let mut bests = Vec::new();
    for &kind in kinds {
        bests.extend(of_one_kind(model, kind, field, control)?);
    }
    Ok(bests
        .into_iter()
        .min_by(|a, b| field.order(a, b))
        .map(|score| score.layout))
}

/// From as many terminals as have done best so far upward, and then downward, for as long as that gains.
fn of_one_kind(
    model: Model,
    kind: usize,
    field: &mut Field,
    control: &Control,
) -> Result<Option<Score>> {
    let first = field.best_number_of(kind).unwrap_or(1);
    let up = std::iter::successors(Some(first), |&count| {
        Some(((f64::from(count) * STEP) as u32).max(count + 1))
    });
    let down = std::iter::successors(Some(first), |&count| Some((f64::from(count) / STEP) as u32))
        .skip(1)
        .take_while(|&count| count > 0);
    let mut best: Option<(u32, Score)> = None;
    for (budgets, rises) in [
        (Vec::from_iter(up.take(MOST_STEPS)), true),
        (down.take(MOST_STEPS).collect(), false),
    ] {
        if best
            .as_ref()
            .is_some_and(|(terminals, _)| *terminals > first)
        {
            break;
        }
        let mut misses = 0;
        for terminals in budgets {
            let score = match placed(model, terminals, kind, field, control) {
                Some(layout) if field.affords(&layout) => field.enter(&layout, control)?,
                Some(_) if rises => break,
                _ => continue,
            };
            let is_hopeless = !rises && score.is_overloaded();
            misses += 1;
            if best
                .as_ref()
                .is_none_or(|(_, best)| field.order(&score, best).is_lt())
            {
                (best, misses) = (Some((terminals, score)), 0);
            }
            if misses == 2 || is_hopeless {
                break;
            }
        }
    }
    Ok(best.map(|(_, score)| score))
}

/// `None` where the model cannot place so many.
fn placed(
    model: Model,
    terminals: u32,
    charger: usize,
    field: &Field,
    control: &Control,
) -> Option<Layout> {
    let (sites, settings) = (
        &field.region.sites,
        SitingSettings {
            terminals: Some(terminals),
            stations: None,
            ..field.scenario.siting.clone()
        },
    );
    let mut groups: Vec<ChargerGroup> = Vec::new();
    for (site, all) in siting::sketch(field.region, model, &settings, None, control)
        .ok()?
        .stations()
    {
        let existing = ChargerGroup {
            site,
            charger: sites[site].existing_charger,
            terminals: sites[site].existing,
        };
        let terminals = all
            .saturating_sub(existing.terminals)
            .min(field.limits.room(&[existing], site, charger));
        if existing.charger == charger {
            groups.push(ChargerGroup {
                terminals: existing.terminals + terminals,
                ..existing
            });
        } else {
            groups.extend([
                existing,
                ChargerGroup {
                    site,
                    charger,
                    terminals,
                },
            ]);
        }
    }
    Some(Layout::of_groups(sites, &groups))
}
