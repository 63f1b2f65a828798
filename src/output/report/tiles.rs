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

/// In order of preference.
fn providers(scenario: &Scenario) -> Vec<Provider> {
    if let Some(address) = &scenario.report.tiles {
        let credit = scenario.report.tiles_credit.clone();
        return vec![Provider {
            address: address.clone(),
            credit: credit.unwrap_or_else(|| format!("Map from {}", address.host())),
            terms: None,
            deepest_zoom: 18,
            needs_referrer: false,
        }];
    }
    vec![
        Provider {
            address: TileAddress("https://tile.openstreetmap.org/{z}/{x}/{y}.png".to_owned()),
            credit: "© OpenStreetMap contributors".to_owned(),
            terms: Some("https://www.openstreetmap.org/copyright"),
            deepest_zoom: 19,
            needs_referrer: true,
        },
        Provider {
            address: TileAddress("https://tile.opentopomap.org/{z}/{x}/{y}.png".to_owned()),
            credit: "© OpenStreetMap contributors, SRTM. Style © OpenTopoMap (CC BY-SA)".to_owned(),
            terms: Some("https://opentopomap.org/about"),
            deepest_zoom: 17,
            needs_referrer: false,
        },
    ]
}

/// The only hosts that the page may load anything from.
pub(super) fn origins(scenario: &Scenario) -> String {
    let providers = providers(scenario);
    Vec::from_iter(providers.iter().map(|provider| provider.address.origin())).join(" ")
}

/// Each provider's credit, hidden until the script chooses one.
pub(super) fn credits(scenario: &Scenario) -> Markup {
    html! { @for provider in providers(scenario) {
        a .credit hidden href=[provider.terms] target="_blank" rel="noreferrer" data-address=(provider.address.0) data-host=(provider.address.host())
            data-deepest=(provider.deepest_zoom) data-needs-referrer[provider.needs_referrer] { (provider.credit) }
    } }
}
