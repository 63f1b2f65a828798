//! Which of a registry's plugs a fleet can plan on, and what they amount to.

use crate::input::row::{Cell, Quantity, Unit};
use crate::input::vocabulary::{has_word, key};

/// Plugs that give this share of the fastest one's power count as one kind with it.
const ALIKE: f64 = 0.8;

/// Statuses that last. One that passes, such as "charging" or "offline", rules out nothing.
const NOT_IN_USE: &str = "p planned planning proposed underconstruction construction comingsoon removed decommissioned closed outofservice \
    inoperative inoperable notoperational nonoperational inactive disabled retired broken inplanung geplant ausserbetrieb außerbetrieb horsservice fueradeservicio";
/// Words for a place that is closed to a taxi that is only passing.
const PRIVATE: &str = "private prive privat privado restricted reserve staff employees residents notpublic nonpublic teslaonly";
/// OpenStreetMap's keys of access, from the most specific to the least.
const ACCESS_KEYS: [&str; 6] = [
    "taxi",
    "psv",
    "motorcar",
    "motorvehicle",
    "vehicle",
    "access",
];

/// Whether a taxi may use a place or a plug, given its fields under the registry's own names.
pub(in crate::input) fn is_open<'a>(fields: impl IntoIterator<Item = (&'a str, &'a str)>) -> bool {
    let fields = Vec::from_iter(
        fields
            .into_iter()
            .map(|(name, value)| (key(name), value))
            .filter(|field| !field.1.is_empty()),
    );
    let answer = |value: &str| {
        Cell {
            text: value,
            value: None,
        }
        .answer()
        .or(["0", "1"]
            .iter()
            .position(|digit| *digit == value)
            .map(|at| at == 1))
    };
    // "Public - card key at all times" is public, whatever follows.
    let is_private = |value: &str| {
        let value = key(value);
        has_word(&value, PRIVATE) && !value.starts_with("public")
    };
    let specific = ACCESS_KEYS
        .iter()
        .find_map(|name| fields.iter().find(|field| field.0 == *name));
    let rules_out = |(name, value): &(String, &str)| match name.as_str() {
        // Open Charge Map's codes: out of order, planned, removed and duplicate; and its three private uses.
        "statustypeid" => ["100", "150", "200", "210"].contains(&value.trim_end_matches(".0")),
        "usagetypeid" => ["2", "3", "6"].contains(&value.trim_end_matches(".0")),
        "publish" | "public" | "ispublic" | "isoperational" | "operational" | "inservice"
        | "active" | "isactive" => answer(value) == Some(false),
        "stationdeuxroues"
        | "private"
        | "isprivate"
        | "restrictedaccess"
        | "accessrestrictionflag" => answer(value) == Some(true),
        "parkingrestrictions" => has_word(&key(value), "motorcycles"),
        "vehicletype" | "vehicletypes" | "vehicleclass" => {
            let value = key(value);
            has_word(&value, "bicycle bike cycle scooter moped bus truck")
                && !has_word(&value, "car taxi van light")
        }
        "access" => false,
        _ if has_word(name, "status statut etat estado") => {
            NOT_IN_USE.split(' ').any(|word| word == key(value)) || is_private(value)
        }
        _ => {
            has_word(
                name,
                "accesscode accesstype conditionacces usagetype zugang",
            ) && is_private(value)
        }
    };
    specific.is_none_or(|(_, value)| answer(value) != Some(false) && !is_private(value))
        && !fields.iter().any(rules_out)
}

/// Whether a field of this key could rule a plug out.
pub(in crate::input) fn has_a_say(name: &str) -> bool {
    ["private", "no", "yes", "planned", "100", "2", "motorcycles"]
        .iter()
        .any(|value| !is_open([(name, *value)]))
}

/// From a current or the name of a connector, where it says.
pub(in crate::input) fn is_ac(text: &str) -> Option<bool> {
    let (own, text) = (key(text), text.to_lowercase());
    let has = |current: &str| {
        text.split(|letter: char| !letter.is_alphabetic())
            .any(|word| word == current)
    };
    let is_dc = has("dc") || has_word(&own, "ccs combo chademo supercharger");
    (is_dc || has("ac") || has_word(&own, "type2 typ2 type1 type3 j1772 schuko mennekes"))
        .then_some(!is_dc)
}

/// The kW in a text such as "22", "22 kW" or "50000 W;22 kW".
pub(in crate::input) fn kw(text: &str) -> Option<f64> {
    let first = text.split(';').next()?.trim();
    let size =
        Unit::beside_figure(first).map_or(Some(1.0), |(_, unit)| unit.size_as(Quantity::Power));
    Some(
        Cell {
            text: first,
            value: None,
        }
        .figure()?
            * size?,
    )
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(in crate::input) struct Plugs {
    pub count: u32,
    pub kw: Option<f64>,
    pub is_ac: Option<bool>,
}

impl Plugs {
    /// A site has one kind of existing terminal, so only its fastest plugs count, at the power of the slowest of those.
    pub fn fastest(all: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Vec::from_iter(all.into_iter().filter(|own| own.count > 0));
        let best = all
            .iter()
            .filter_map(|own| Some((own.kw?, own.is_ac)))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((most, is_ac)) = best {
            let has_same_current =
                |own: &Self| own.is_ac.zip(is_ac).is_none_or(|(own, best)| own == best);
            all.retain(|own| own.kw.is_some_and(|kw| kw >= ALIKE * most) && has_same_current(own));
        }
        Self {
            count: all.iter().fold(0, |sum, own| sum.saturating_add(own.count)),
            kw: all.iter().filter_map(|own| own.kw).reduce(f64::min),
            is_ac: best.and_then(|best| best.1),
        }
    }

    /// `cars` is how many can charge at once, where the registry says.
    pub fn at_most(self, cars: Option<f64>) -> Self {
        let most = cars
            .filter(|cars| *cars >= 1.0)
            .map_or(u32::MAX, |cars| cars as u32);
        Self {
            count: self.count.min(most),
            ..self
        }
    }

    /// As the fields of a site's row.
    pub fn fields(self) -> [(&'static str, serde_json::Value); 3] {
        let current = self.is_ac.map(|is_ac| if is_ac { "AC" } else { "DC" });
        [
            ("plugs", self.count.into()),
            ("plug_kw", self.kw.into()),
            ("plug_current", current.into()),
        ]
    }
}
