//! What an export wrote and how far its stations moved, as text and JSON.

use serde_json::{Value, json};

use super::{Export, Target};
use crate::output::figures::FORMAT;
use crate::output::layout;
use crate::output::table::aligned;
use crate::region::Region;
use crate::study::words::{count, number};
use crate::study::{ChargerGroup, Layout};

impl Export {
    pub fn text(&self, region: &Region, layout: &Layout, target: &Target<'_>) -> String {
        let mut text = format!(
            "Exported {} at {}.\n",
            count(layout.total() as usize, "terminal"),
            count(layout.stations().count(), "station")
        );
        if let Some(farthest) = self.moves.iter().map(|moved| moved.metres).reduce(f64::max) {
            let header = ["site", "placed on", "terminals", "moved (m)"]
                .map(String::from)
                .to_vec();
            let rows = layout
                .groups(&region.sites)
                .into_iter()
                .zip(&self.moves)
                .map(
                    |(
                        ChargerGroup {
                            site, terminals, ..
                        },
                        moved,
                    )| {
                        vec![
                            region.sites[site].id.clone(),
                            moved.road.clone(),
                            terminals.to_string(),
                            number(moved.metres, 0),
                        ]
                    },
                );
            text += &format!("\n{}\n", aligned(std::iter::once(header).chain(rows), 2));
            text += &format!(
                "The farthest moved {} m to reach the network.\n",
                number(farthest, 0)
            );
        }
        for line in self
            .paths(target)
            .map(|path| format!("Wrote {path}"))
            .chain(self.notes.clone())
        {
            text += &format!("{line}\n");
        }
        text
    }

    pub fn json(&self, region: &Region, layout: &Layout, target: &Target<'_>) -> Value {
        let mut stations = layout::json(region, layout);
        for (index, moved) in self.moves.iter().enumerate() {
            stations[index]["exported_id"] = moved.id.as_str().into();
            stations[index]["placed_on"] = moved.road.as_str().into();
            stations[index]["moved_m"] = ((10.0 * moved.metres).round() / 10.0).into();
        }
        json!({
            "format": FORMAT,
            "export": target.format,
            "files": Vec::from_iter(self.paths(target)),
            "layout": stations,
        })
    }

    fn paths(&self, target: &Target<'_>) -> impl Iterator<Item = String> {
        self.files
            .iter()
            .map(|(name, _)| target.folder.join(name).display().to_string())
    }
}
