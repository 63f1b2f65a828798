//! What proj4wkt does not report of a WKT, or reads wrongly.

/// The first text in quotes after `tag`.
pub(super) fn quoted<'a>(wkt: &'a str, tag: &str) -> Option<&'a str> {
    wkt.split_once(tag)?.1.split('"').nth(1)
}

pub(super) fn method(wkt: &str) -> Option<&str> {
    quoted(wkt, "PROJECTION[").or_else(|| quoted(wkt, "METHOD["))
}

/// Esri writes a system of heights after the horizontal one, with nothing around the two.
pub(super) fn without_heights(wkt: &str) -> &str {
    wkt.split_once("VERTCS[")
        .map_or(wkt, |(flat, _)| flat.trim_end().trim_end_matches(','))
}

/// Paris lies 2.337 degrees east of Greenwich, and files give that figure even where their unit is the grad.
pub(super) fn paris_meridian(wkt: &str) -> Option<&str> {
    let longitude = wkt.split_once("PRIMEM[")?.1.split([',', ']']).nth(1)?;
    Some(longitude.trim()).filter(|longitude| longitude.starts_with("2.337"))
}

/// The names and directions of a projection's two axes, in lower case.
pub(super) struct Axes([(String, String); 2]);

pub(super) fn axes(wkt: &str) -> Option<Axes> {
    // Any axes before the projection are those of its latitudes and longitudes.
    let start = wkt.find("PROJECTION[").or_else(|| wkt.find("METHOD["))?;
    let mut axes = wkt[start..].split("AXIS[").skip(1).filter_map(|axis| {
        let (name, rest) = axis.split_once('"')?.1.split_once('"')?;
        let direction = rest.split([',', ']']).nth(1)?.trim();
        Some((name.to_lowercase(), direction.to_lowercase()))
    });
    Some(Axes([axes.next()?, axes.next()?]))
}

impl Axes {
    /// Files keep such axes in their own order, with the southing first.
    pub fn are_south_west(&self) -> bool {
        self.0[0].1 == "south" && self.0[1].1 == "west"
    }

    pub fn call_northing_x(&self) -> bool {
        let [(first, first_way), (second, second_way)] = &self.0;
        // Around a pole both axes point the same way, so only their names tell them apart.
        first.starts_with("northing")
            || first_way == "north" && second_way != "north"
            || (second == "x" || second.ends_with("(x)")) && !self.are_south_west()
    }
}
