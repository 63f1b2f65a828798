//! A layout to challenge the two models: their budget, on the number of stations that suits the queues.
//!
//! Both models spread terminals one to a site, and single terminals queue badly.

use super::metrics::{CHARGES, YEARLY_COST};
use super::score::Score;
use super::scorer::{CHALLENGE, Scorer};
use super::search::{Heat, Limits, Survey, run_heats};
use crate::control::Control;
use crate::error::Result;
use crate::region::Region;
use crate::scenario::SitingSettings;
use crate::study::Layout;

pub(crate) const NAME: &str = "challenger";

/// About how many needs for charge the search learns from.
const NEEDS: f64 = 12_000.0;
/// The work of one finalist's replications, and the most of those.
const WORK: f64 = 1.6e6;
const MOST_REPLICATIONS: u64 = 64;
/// The layouts in the first heat.
const FIELD: usize = 8;

/// The best layout that the search finds, other than those of `rivals`, which begin with the
/// P-median's and the demand model's. None of the search's replications is ever reported.
pub(super) fn find(
    region: &Region,
    settings: &SitingSettings,
    scorer: &Scorer,
    rivals: &[Score],
    control: &Control,
) -> Result<Option<Layout>> {
    let (models, control) = (&rivals[..2], &control.within("searching for a challenger"));
    let has_site_costs = (0..region.sites.len()).any(|site| scorer.prices.opening(site, 0) > 0.0);
    let is_unused = models.iter().all(|model| model.mean(&CHARGES) == 0.0);
    if settings.stations.is_some() || (is_unused && !has_site_costs) {
        return Ok(None);
    }
    let teacher = std::cmp::min_by(&models[0], &models[1], |a, b| {
        a.mean(&YEARLY_COST).total_cmp(&b.mean(&YEARLY_COST))
    });
    let scorer = scorer.like(teacher);
    let depth = ((WORK / teacher.setup.work()) as u64).clamp(4, MOST_REPLICATIONS);
    let lessons = (NEEDS / (teacher.mean(&CHARGES) * teacher.setup.periods()))
        .ceil()
        .clamp(2.0, depth as f64) as u64;
    let first = CHALLENGE + lessons;
    let learnt = scorer.with(|setup| setup.records_needs = true).run_one(
        &teacher.layout,
        CHALLENGE..first,
        control,
    )?;

    // The P-median knows no far rule, so a challenger keeps only one that the user has set.
    let limits = Limits::asked_for(region, settings)?;
    let survey = Survey {
        region,
        settings,
        scorer: &scorer,
        limits: &limits,
        whole: &models[1].layout,
        control,
    };
    let field = survey.field(&learnt);
    let is_new = |layout: &&Layout| rivals.iter().all(|rival| rival.layout != **layout);
    let field: Vec<&Layout> = field.iter().filter(is_new).take(FIELD).collect();
    if field.len() < 2 {
        return Ok(field.first().copied().cloned());
    }
    let heats: [Heat; 3] = [(depth / 4, 4), (depth / 2, 2), (depth, 1)];
    let left = run_heats(
        &field,
        &heats,
        |score| -score.mean(&YEARLY_COST),
        |_| Vec::new(),
        |layouts, replications| {
            scorer
                .run(
                    layouts,
                    first + replications.start..first + replications.end,
                    control,
                )
                .map(Some)
        },
    )?;
    Ok(left
        .into_iter()
        .flatten()
        .next()
        .map(|(_, score)| score.layout))
}
