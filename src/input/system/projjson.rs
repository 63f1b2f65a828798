//! PROJJSON, rewritten as WKT so that one reader serves both.

use serde_json::Value;

const DEGREE: f64 = std::f64::consts::PI / 180.0;

/// The horizontal system's authority and code, such as `EPSG:2154`.
pub(super) fn id(json: &Value) -> String {
    let id = &horizontal(json).0["id"];
    format!("{}:{}", id["authority"], id["code"]).replace('"', "")
}

pub(super) fn to_wkt(json: &Value) -> Result<String, String> {
    let (crs, transformation) = horizontal(json);
    let wkt = match crs["type"].as_str() {
        Some("GeographicCRS") => geographic(crs, transformation),
        Some("ProjectedCRS") => projected(crs, transformation),
        _ => return Err("it is not a map's system".to_owned()),
    };
    Ok(wkt.ok_or("it has neither an EPSG code that is known nor a whole definition")?)
}

/// The system without its heights, and the transformation that it is bound to, which may be null.
fn horizontal(json: &Value) -> (&Value, &Value) {
    if json["source_crs"].is_object() {
        (horizontal(&json["source_crs"]).0, &json["transformation"])
    } else if json["components"][0].is_object() {
        horizontal(&json["components"][0])
    } else {
        (json, &Value::Null)
    }
}

fn projected(crs: &Value, transformation: &Value) -> Option<String> {
    let (conversion, axes) = (&crs["conversion"], &crs["coordinate_system"]["axis"]);
    let mut parts = vec![
        name(crs),
        geographic(&crs["base_crs"], transformation)?,
        format!(
            "PROJECTION[{}{}]",
            name(&conversion["method"]),
            code(&conversion["method"])
        ),
        unit(&axes[0]["unit"])?,
    ];
    for parameter in conversion["parameters"].as_array()? {
        let (value, unit) = (parameter["value"].as_f64()?, unit(&parameter["unit"])?);
        parts.push(format!(
            "PARAMETER[{},{value},{unit}{}]",
            name(parameter),
            code(parameter)
        ));
    }
    for axis in axes.as_array()? {
        let text = |member: &str| axis[member].as_str().unwrap_or_default();
        parts.push(format!(
            "AXIS[\"{} ({})\",{}]",
            text("name"),
            text("abbreviation"),
            text("direction")
        ));
    }
    Some(format!("PROJCS[{}]", parts.join(",")))
}

fn geographic(crs: &Value, transformation: &Value) -> Option<String> {
    let datum = crs.get("datum").or(crs.get("datum_ensemble"))?;
    let ellipsoid = &datum["ellipsoid"];
    let major = measure(
        ellipsoid
            .get("semi_major_axis")
            .or(ellipsoid.get("radius"))?,
        1.0,
    )?;
    // WKT gives a sphere an inverse flattening of zero.
    let inverse_flattening = measure(&ellipsoid["semi_minor_axis"], 1.0)
        .filter(|minor| *minor < major)
        .map(|minor| major / (major - minor))
        .or(ellipsoid["inverse_flattening"].as_f64())
        .unwrap_or(0.0);
    let meridian = measure(&datum["prime_meridian"]["longitude"], DEGREE).unwrap_or(0.0);
    Some(format!(
        "GEOGCS[{},DATUM[{},SPHEROID[\"\",{major},{inverse_flattening}]{}],PRIMEM[\"\",{meridian},UNIT[\"\",{DEGREE}]],{}]",
        name(crs),
        name(datum),
        shift(transformation).unwrap_or_default(),
        unit(&crs["coordinate_system"]["axis"][0]["unit"]).or_else(|| unit(&"degree".into()))?,
    ))
}

/// A Helmert transformation, in the units and the sense of rotation that `TOWGS84` takes.
fn shift(transformation: &Value) -> Option<String> {
    let is_reversed = transformation["method"]["name"]
        .as_str()?
        .starts_with("Coordinate Frame");
    let arc_second = DEGREE / if is_reversed { -3600.0 } else { 3600.0 };
    let mut values = [0.0; 7];
    for parameter in transformation["parameters"].as_array()? {
        // EPSG numbers the three translations, the three rotations and the scale in a row.
        let index = usize::try_from(parameter["id"]["code"].as_u64()?.checked_sub(8605)?).ok()?;
        let unit = *[1.0, 1.0, 1.0, arc_second, arc_second, arc_second, 1e-6].get(index)?;
        values[index] = measure(parameter, unit)?;
    }
    Some(format!(",TOWGS84{values:?}"))
}

/// A quantity in `wanted` metres or radians. A bare number is in that unit already.
fn measure(quantity: &Value, wanted: f64) -> Option<f64> {
    quantity
        .as_f64()
        .or_else(|| Some(quantity["value"].as_f64()? * factor(&quantity["unit"])? / wanted))
}

/// The metres or radians in a unit.
fn factor(unit: &Value) -> Option<f64> {
    match unit.as_str() {
        Some("degree") => Some(DEGREE),
        Some("metre" | "unity") => Some(1.0),
        _ => unit["conversion_factor"].as_f64(),
    }
}

fn unit(unit: &Value) -> Option<String> {
    Some(format!("UNIT[{},{}]", name(unit), factor(unit)?))
}

fn name(object: &Value) -> String {
    format!(
        "\"{}\"",
        object["name"].as_str().unwrap_or_default().replace('"', "")
    )
}

fn code(object: &Value) -> String {
    match object["id"]["code"].as_u64() {
        Some(code) if object["id"]["authority"] == "EPSG" => format!(",ID[\"EPSG\",{code}]"),
        _ => String::new(),
    }
}
