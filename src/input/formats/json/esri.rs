//! The JSON that ArcGIS services answer in.

use geo::{Geometry, LineString, MultiLineString, MultiPoint};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::{Members, Object, list, member, parse, point};
use crate::error::{Error, Result};
use crate::input::formats::records::Records;
use crate::input::formats::shapefile::polygons;

pub(super) fn system(members: &Members) -> Option<String> {
    let reference = member(members, "spatialReference");
    let code = reference["latestWkid"]
        .as_u64()
        .or(reference["wkid"].as_u64());
    code.map(|code| format!("EPSG:{code}"))
        .or_else(|| reference["wkt"].as_str().map(str::to_owned))
}

pub(super) fn is_cut_short(object: &RawValue) -> bool {
    #[derive(Deserialize)]
    struct Page {
        #[serde(rename = "exceededTransferLimit")]
        is_cut_short: bool,
    }
    parse(object).is_ok_and(|page: Page| page.is_cut_short)
}

pub(super) fn add(mut feature: Object, records: &mut Records) -> Result<&'static str> {
    if feature
        .get("geometry")
        .is_some_and(|shape| shape["curveRings"].is_array() || shape["curvePaths"].is_array())
    {
        return Err(Error::input(
            "has true curves, which are not read in ArcGIS JSON",
            "ask the service again with returnTrueCurves=false",
        ));
    }
    let shape = feature.get("geometry").and_then(geometry);
    if let Some(Value::Object(fields)) = feature.remove("attributes") {
        records.add(fields, shape)?;
    }
    Ok("ArcGIS JSON")
}

fn geometry(shape: &Value) -> Option<Geometry> {
    let line = |line: &Value| {
        list(line)
            .iter()
            .map(|at| point(&at[0], &at[1]))
            .collect::<Option<LineString>>()
    };
    let lines = |key: &str| {
        shape[key]
            .as_array()?
            .iter()
            .map(line)
            .collect::<Option<Vec<_>>>()
    };
    (point(&shape["x"], &shape["y"]).map(Geometry::from))
        .or_else(|| Some(polygons(lines("rings")?).into()))
        .or_else(|| Some(MultiLineString(lines("paths")?).into()))
        .or_else(|| Some(MultiPoint(line(shape.get("points")?)?.into_points()).into()))
}
