//! What OpenStreetMap's tags mean for a taxi.

/// Kinds of `highway` open to cars, with the km/h assumed where no limit is tagged.
const ROAD_KINDS: [(&str, f64); 15] = [
    ("motorway", 90.0),
    ("motorway_link", 50.0),
    ("trunk", 70.0),
    ("trunk_link", 40.0),
    ("primary", 50.0),
    ("primary_link", 30.0),
    ("secondary", 45.0),
    ("secondary_link", 30.0),
    ("tertiary", 40.0),
    ("tertiary_link", 30.0),
    ("unclassified", 30.0),
    ("residential", 30.0),
    ("road", 30.0),
    ("service", 15.0),
    ("living_street", 10.0),
];
/// Kinds of `highway` that cars may use only where a tag says so, and then at a crawl.
const BY_PERMISSION: [&str; 3] = ["track", "pedestrian", "busway"];
/// How the kinds that are not for cars start, in OpenStreetMap and in the schemes that are made from it.
const NOT_FOR_CARS: &str = "foot cycle path steps bridle track_ corridor platform elevator escalator construction proposed planned \
    abandoned disused razed raceway bus_ via_ferrata walkway sidewalk crosswalk rail tram subway light_rail monorail funicular standard_gauge narrow_gauge";
/// The keys besides `highway` and `oneway` that bear on whether a taxi may use a way.
pub(in crate::input) const KEYS: [&str; 10] = [
    "tunnel",
    "access",
    "vehicle",
    "motor_vehicle",
    "motorcar",
    "psv",
    "taxi",
    "service",
    "junction",
    "area",
];
const CRAWL_KMH: f64 = 10.0;
/// From the most specific key to the least. The first that is present decides.
const ACCESS_KEYS: [&str; 6] = [
    "taxi",
    "psv",
    "motorcar",
    "motor_vehicle",
    "vehicle",
    "access",
];
const OPEN: [&str; 7] = [
    "yes",
    "designated",
    "permissive",
    "destination",
    "customers",
    "discouraged",
    "unknown",
];
/// Service roads that lead into premises rather than through the city.
const OFF_STREET: [&str; 4] = [
    "parking_aisle",
    "driveway",
    "drive-through",
    "emergency_access",
];
/// The barriers that a car passes, unless they are locked or a tag closes them.
const PASSABLE: [&str; 18] = [
    "gate",
    "lift_gate",
    "swing_gate",
    "sliding_gate",
    "sliding_beam",
    "bump_gate",
    "toll_booth",
    "border_control",
    "checkpoint",
    "cattle_grid",
    "entrance",
    "height_restrictor",
    "sally_port",
    "arch",
    "coupure",
    "kerb",
    "spikes",
    "no",
];
/// The km/h of the limits that a country's code stands for. Any other `urban` is 50.
#[rustfmt::skip]
const IMPLICIT: [(&str, f64); 14] = [
    ("BE-BRU:urban", 30.0),
    ("RU:urban BY:urban", 60.0),
    ("BE-BRU:rural BE-VLG:rural SE:rural", 70.0),
    ("CH:rural DK:rural FI:rural FR:rural NL:rural NO:rural", 80.0),
    ("BE-WAL:rural BG:rural BY:rural CZ:rural EE:rural ES:rural GR:rural HU:rural IT:rural LT:rural", 90.0),
    ("LV:rural PL:rural PT:rural RO:rural RU:rural SI:rural SK:rural TR:rural UA:rural", 90.0),
    ("AT:rural DE:rural AT:trunk CH:trunk RO:trunk", 100.0),
    ("RU:motorway", 110.0),
    ("BE:motorway CH:motorway ES:motorway PT:motorway", 120.0),
    ("AT:motorway CZ:motorway DK:motorway FR:motorway HU:motorway IT:motorway RO:motorway", 130.0),
    ("GB:nsl_restricted UK:nsl_restricted", 30.0 * MILE),
    ("GB:nsl_single UK:nsl_single", 60.0 * MILE),
    ("GB:nsl_dual UK:nsl_dual GB:motorway UK:motorway", 70.0 * MILE),
    ("DE:bicycle_road", 30.0),
];
const MILE: f64 = 1.609_344;

/// One element's keys and values.
#[derive(Clone, Copy)]
pub(in crate::input) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

/// How a car may use a way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::input) struct Street {
    /// The km/h along the order of its nodes, or `None` if that direction is forbidden. 0 where it is not known.
    pub forward: Option<f64>,
    pub backward: Option<f64>,
    pub can_stop: bool,
}

impl<'a> Tags<'a> {
    pub fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    fn first(self, keys: &[&str]) -> Option<&'a str> {
        keys.iter().find_map(|key| self.get(key))
    }

    fn is_open(self, keys: &[&str]) -> Option<bool> {
        let values = self.first(keys)?;
        Some(values.split(';').any(|value| OPEN.contains(&value.trim())))
    }

    pub fn blocks_cars(self) -> bool {
        let is_passable =
            |barrier| PASSABLE.contains(&barrier) && self.get("locked") != Some("yes");
        self.get("barrier")
            .is_some_and(|barrier| !self.is_open(&ACCESS_KEYS).unwrap_or(is_passable(barrier)))
    }

    /// Whether a way is open in one direction, whose own key goes before the plain one.
    fn is_open_going(self, direction: &str) -> bool {
        let own = |key: &str| {
            self.0
                .iter()
                .find(|tag| tag.0.strip_prefix(key) == Some(direction))
                .map(|tag| tag.0)
        };
        ACCESS_KEYS
            .iter()
            .find_map(|key| self.is_open(&[own(key).unwrap_or(key)]))
            != Some(false)
    }

    /// Whether it is a kind of `highway`, as against a class of some other scheme.
    pub fn is_highway(kind: &str) -> bool {
        ROAD_KINDS.iter().any(|known| known.0 == kind)
            || BY_PERMISSION.contains(&kind)
            || NOT_FOR_CARS
                .split_whitespace()
                .any(|known| kind.starts_with(known))
    }

    /// `None` for a way that cars may not use.
    pub fn street(self) -> Option<Street> {
        let highway = self.get("highway")?;
        let is_permitted = self.is_open(&ACCESS_KEYS[..4]) == Some(true);
        let usual_kmh = match ROAD_KINDS.iter().find(|kind| kind.0 == highway) {
            Some(kind) => kind.1,
            None if is_permitted && BY_PERMISSION.contains(&highway) => CRAWL_KMH,
            None => return None,
        };
        let is_off_street = self
            .get("service")
            .is_some_and(|kind| OFF_STREET.contains(&kind));
        let (forward, backward) = self.directions(highway)?;
        let (forward, backward) = (
            forward && self.is_open_going(":forward"),
            backward && self.is_open_going(":backward"),
        );
        if is_off_street || self.get("area") == Some("yes") || !(forward || backward) {
            return None;
        }
        let speed = |key| {
            self.first(&[key, "maxspeed"])
                .and_then(limit_kmh)
                .unwrap_or(usual_kmh)
        };
        let is_tunnel = self
            .get("tunnel")
            .is_some_and(|kind| !["no", "building_passage"].contains(&kind));
        Some(Street {
            forward: forward.then(|| speed("maxspeed:forward")),
            backward: backward.then(|| speed("maxspeed:backward")),
            can_stop: !is_tunnel && !highway.starts_with("motorway"),
        })
    }

    /// (forward, backward), or `None` for a road whose direction changes during the day.
    fn directions(self, highway: &str) -> Option<(bool, bool)> {
        let is_roundabout = matches!(self.get("junction"), Some("roundabout" | "circular"));
        match self.first(&[
            "oneway:taxi",
            "oneway:psv",
            "oneway:motorcar",
            "oneway:motor_vehicle",
            "oneway",
        ]) {
            Some("yes" | "true" | "1") => Some((true, false)),
            Some("-1" | "reverse") => Some((false, true)),
            Some("reversible") => None,
            None if is_roundabout || highway == "motorway" => Some((true, false)),
            _ => Some((true, true)),
        }
    }
}

/// A `maxspeed` value, such as `50`, `25 mph`, `DE:zone30` or `FR:urban`.
pub(in crate::input) fn limit_kmh(value: &str) -> Option<f64> {
    let value = value.split([';', '|']).next()?.trim();
    if let Some(&(_, kmh)) = IMPLICIT
        .iter()
        .find(|(codes, _)| codes.split(' ').any(|code| code == value))
    {
        return Some(kmh);
    }
    if value.ends_with("urban") {
        return Some(50.0);
    }
    if value.ends_with("walk") || value.ends_with("living_street") {
        return Some(CRAWL_KMH);
    }
    let number = value.trim_matches(|character: char| !character.is_ascii_digit());
    let kmh_per_unit = if value.ends_with("mph") {
        MILE
    } else if value.ends_with("knots") {
        1.852
    } else {
        1.0
    };
    Some(number.parse::<f64>().ok()? * kmh_per_unit).filter(|kmh| (1.0..=300.0).contains(kmh))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_tags<T>(text: &str, ask: impl Fn(Tags<'_>) -> T) -> T {
        let pairs: Vec<_> = text
            .split(',')
            .filter_map(|tag| tag.split_once('='))
            .collect();
        ask(Tags(&pairs))
    }

    #[test]
    fn ways_get_their_directions_and_speeds() {
        // A speed of zero stands for a closed direction.
        for (tags, forward, backward) in [
            ("highway=residential", 30.0, 30.0),
            ("highway=primary,oneway=yes,maxspeed=25 mph", 40.2336, 0.0),
            ("highway=primary,oneway=-1,maxspeed=DE:zone30", 0.0, 30.0),
            (
                "highway=primary,maxspeed=70,maxspeed:backward=60",
                70.0,
                60.0,
            ),
            (
                "highway=tertiary,junction=roundabout,maxspeed=FR:urban",
                50.0,
                0.0,
            ),
            ("highway=motorway,maxspeed=none", 90.0, 0.0),
            ("highway=motorway,oneway=no,maxspeed=0", 90.0, 90.0),
            (
                "highway=residential,access=no,motor_vehicle=yes",
                30.0,
                30.0,
            ),
            ("highway=pedestrian,motorcar=destination", 10.0, 10.0),
            ("highway=residential,access=yes,motorcar=no", 0.0, 0.0),
            ("highway=residential,access=private", 0.0, 0.0),
            ("highway=primary,oneway=reversible", 0.0, 0.0),
            ("highway=service,service=parking_aisle", 0.0, 0.0),
            ("highway=footway,access=yes", 0.0, 0.0),
            ("building=yes", 0.0, 0.0),
            ("highway=residential,taxi=no", 0.0, 0.0),
            ("highway=busway,access=no,psv=yes", 10.0, 10.0),
            ("highway=residential,motor_vehicle:forward=no", 0.0, 30.0),
            (
                "highway=residential,motor_vehicle:forward=no,taxi=yes",
                30.0,
                30.0,
            ),
            (
                "highway=residential,oneway=yes,oneway:taxi=no,maxspeed=DE:rural",
                100.0,
                100.0,
            ),
        ] {
            let street = with_tags(tags, |tags| tags.street());
            let found = street.map_or([None; 2], |street| [street.forward, street.backward]);
            assert_eq!(
                found.map(|kmh| kmh.unwrap_or(0.0)),
                [forward, backward],
                "{tags}"
            );
        }
    }

    #[test]
    fn only_closed_barriers_stop_cars() {
        for (tags, blocks) in [
            ("barrier=bollard", true),
            ("barrier=bollard,motor_vehicle=yes", false),
            ("barrier=gate", false),
            ("barrier=gate,locked=yes", true),
            ("barrier=wall", true),
            ("barrier=gate,access=private", true),
            ("access=private", false),
        ] {
            assert_eq!(with_tags(tags, |tags| tags.blocks_cars()), blocks, "{tags}");
        }
    }
}
