//! An export's files, and the account of them and of how far its stations moved, as text and JSON.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::target::Target;
use crate::output::figures::FORMAT;
use crate::output::layout;
use crate::output::table::aligned;
use crate::region::Region;
use crate::study::Layout;
use crate::study::words::{count, number};

/// A finished export, not yet written.
#[derive(Default)]
pub(crate) struct Export {
    /// (name, content).
    pub files: Vec<(&'static str, Vec<u8>)>,
    /// The other tool's files, which must not be overwritten.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<String>,
    /// What to do with the files, for people.
    pub(super) notes: Vec<String>,
    /// Where each station joined the network, in the layout's order. Empty without a network.
    pub(super) moves: Vec<Move>,
}

/// Where one station stands in the other tool's network.
pub(super) struct Move {
    pub id: String,
    pub road: String,
    pub metres: f64,
}

impl Export {
    pub(super) fn of_file(name: &'static str, content: impl Into<Vec<u8>>) -> Self {
        Self {
            files: vec![(name, content.into())],
            ..Self::default()
        }
    }

    /// Records that the stations were moved onto the network in the file `network`.
    pub(super) fn on_network(mut self, network: &Path, moves: Vec<Move>, note: String) -> Self {
        self.inputs.push(network.to_owned());
        self.notes.push(note);
        Self { moves, ..self }
    }

    pub fn text(&self, region: &Region, layout: &Layout, target: &Target<'_>) -> String {
        let terminals = count(layout.total() as usize, "terminal");
        let stations = count(layout.stations().count(), "station");
        let mut text = format!("Exported {terminals} at {stations}.\n");
        if let Some(farthest) = self.moves.iter().map(|moved| moved.metres).reduce(f64::max) {
            let header = ["site", "placed on", "terminals", "moved (m)"];
            let mut rows = vec![header.map(String::from).to_vec()];
            for (group, moved) in layout.groups(&region.sites).iter().zip(&self.moves) {
                let site = region.sites[group.site].id.clone();
                let (terminals, metres) = (group.terminals.to_string(), number(moved.metres, 0));
                rows.push(vec![site, moved.road.clone(), terminals, metres]);
            }
            text += &format!("\n{}\n", aligned(rows, 2));
            let farthest = number(farthest, 0);
            text += &format!("The farthest moved {farthest} m to reach the network.\n");
        }
        text.extend(self.paths(target).map(|path| format!("Wrote {path}\n")));
        text.extend(self.notes.iter().map(|note| format!("{note}\n")));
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
        let names = self.files.iter().map(|(name, _)| name);
        names.map(|name| target.folder.join(name).display().to_string())
    }
}
