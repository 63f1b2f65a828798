//! What the user is told about the roads, and about how the places sit on them.

use super::Router;
use super::snap::Snap;

/// Losing more of the nodes than this is no longer the usual fraying at an extract's edge.
const USUAL_CUT_OFF_SHARE: f64 = 0.2;

impl Router {
    pub fn describe(&self) -> String {
        let links = &self.network.links;
        let metres: f64 = links.iter().map(|link| link.metres).sum();
        let seconds: f64 = links.iter().map(|link| self.seconds(link)).sum();
        let name = self
            .settings
            .roads
            .as_deref()
            .and_then(|path| path.file_name());
        let mut text = format!(
            "{} routes on the roads of {}, at {:.0} km/h on average",
            self.settings.route.name(),
            name.map_or("the network".into(), |name| name.to_string_lossy()),
            3.6 * metres / seconds.max(1e-9)
        );
        if self
            .snaps
            .iter()
            .flatten()
            .any(|&snap| self.is_outside(snap))
        {
            text += &format!(" (straight line x {} outside them)", self.settings.detour);
        }
        text
    }

    /// Notes and warnings. The first `zones` places are zones and the rest are sites.
    pub fn report(&self, zones: usize) -> (Vec<String>, Vec<String>) {
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        let (kept, cut_off) = (self.network.nodes.len(), self.network.cut_off);
        notes.push(format!(
            "Routes use the largest connected piece: {kept} nodes and {} one-way links. Nodes cut off from it: {cut_off}.",
            self.network.links.len()
        ));
        let share = cut_off as f64 / (kept + cut_off) as f64;
        if share > USUAL_CUT_OFF_SHARE {
            warnings.push(format!(
                "{:.0}% of the road nodes are not used, because a car cannot get to them from the largest piece and back; \
                 take a wider extract, or add --two-way if each row of a CSV of edges runs both ways",
                100.0 * share
            ));
        }
        for (noun, snaps) in [
            ("zones", &self.snaps[..zones]),
            ("sites", &self.snaps[zones..]),
        ] {
            let mut snaps: Vec<Snap> = snaps.iter().flatten().copied().collect();
            snaps.sort_by(|a, b| a.km.total_cmp(&b.km));
            notes.extend(snapping_note(noun, &snaps));
            warnings.extend(self.outside_warning(noun, &snaps));
        }
        (notes, warnings)
    }

    fn outside_warning(&self, noun: &str, sorted: &[Snap]) -> Option<String> {
        let farthest = sorted.last().filter(|&&snap| self.is_outside(snap))?;
        Some(format!(
            "{} of {} {noun} lie outside the road network, more than {} km from it (--snap-km; the farthest {:.1} km); \
             they reach its nearest node, and each other, by straight line x {} at {} km/h",
            sorted.iter().filter(|&&snap| self.is_outside(snap)).count(),
            sorted.len(),
            self.settings.snap_km,
            farthest.km,
            self.settings.detour,
            self.settings.speed_kmh
        ))
    }
}

fn snapping_note(noun: &str, sorted: &[Snap]) -> Option<String> {
    let last = sorted.len().checked_sub(1)?;
    let metres = |share: f64| 1000.0 * sorted[(share * last as f64).round() as usize].km;
    Some(format!(
        "Snapping distance of the {noun}: median {:.0} m, 95% within {:.0} m, farthest {:.0} m.",
        metres(0.5),
        metres(0.95),
        metres(1.0)
    ))
}
