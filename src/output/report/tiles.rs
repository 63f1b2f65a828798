//! Where street tiles may be loaded from, once the reader asks for them.

use maud::{Markup, html};

use crate::scenario::{Scenario, TileAddress};

struct Provider {
    address: TileAddress,
    credit: String,
    /// The page that the credit leads to.
    terms: Option<&'static str>,
    deepest_zoom: u8,
    /// It serves only pages that say where they are, which one opened from a disk cannot.
    needs_referrer: bool,
}

fn provider(scenario: &Scenario) -> Provider {
    match &scenario.report.tiles {
        Some(address) => Provider {
            address: address.clone(),
            credit: scenario
                .report
                .tiles_credit
                .clone()
                .unwrap_or_else(|| format!("Map from {}", address.host())),
            terms: None,
            deepest_zoom: 18,
            needs_referrer: false,
        },
        None => Provider {
            address: TileAddress("https://tile.openstreetmap.org/{z}/{x}/{y}.png".to_owned()),
            credit: "© OpenStreetMap contributors".to_owned(),
            terms: Some("https://www.openstreetmap.org/copyright"),
            deepest_zoom: 19,
            needs_referrer: true,
        },
    }
}

/// The only host that the page may load anything from.
pub(super) fn origin(scenario: &Scenario) -> String {
    provider(scenario).address.origin().to_string()
}

/// The provider's credit, hidden until its tiles are shown.
pub(super) fn credit(scenario: &Scenario) -> Markup {
    let provider = provider(scenario);
    html! {
        a .credit hidden href=[provider.terms] target="_blank" rel="noreferrer" data-address=(provider.address.0) data-host=(provider.address.host())
            data-deepest=(provider.deepest_zoom) data-needs-referrer[provider.needs_referrer] { (provider.credit) }
    }
}
