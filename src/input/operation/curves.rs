//! The cars' charging curves.

use crate::error::{Error, Result, nearest_name};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::vocabulary::{POWER, VEHICLE};
use crate::study::Car;

/// One car's rows.
struct Curve {
    name: String,
    points: Vec<(f64, f64)>,
    last_line: u64,
}

/// Gives each of `cars` the curve that has its name.
pub(in crate::input) fn read(table: &mut Table, cars: &mut [Car]) -> Result<()> {
    let name = table.require("vehicle", VEHICLE)?;
    let state = table.require(
        "soc_percent",
        &[
            "soc_percent",
            "soc",
            "state_of_charge",
            "percent",
            "percentage",
        ],
    )?;
    let power = table.require("kw", POWER)?;
    let (mut curves, mut row) = (Vec::<Curve>::new(), Row::default());
    while table.next(&mut row)? {
        let own = table.name(&row, name, [])?;
        let point = (
            table.within(&row, state, "state of charge", 0.0..=100.0, "percent")? / 100.0,
            table.within(&row, power, "power", 0.0..=2000.0, "kW")?,
        );
        let Some(curve) = curves
            .iter_mut()
            .rev()
            .find(|curve| curve.name.to_lowercase() == own.to_lowercase())
        else {
            curves.push(Curve {
                name: own,
                points: vec![point],
                last_line: row.line,
            });
            continue;
        };
        if curve.points.last().is_some_and(|last| point.0 < last.0) {
            let error = Error::input(
                format!(
                    "the curve of \"{own}\" goes backwards: \"{}\" is below the state of charge on line {}",
                    row.text(state),
                    curve.last_line
                ),
                "list each car's points from empty to full",
            );
            return Err(table.at_cell(&row, state, error));
        }
        curve.points.push(point);
        curve.last_line = row.line;
    }
    for curve in &curves {
        let (problem, remedy, column) = match curve.points[..] {
            [_, .., (last, _)] if last <= 0.01 => (
                "ends at a state of charge of 1% or less",
                "write percentages, as 80 for 80%",
                state,
            ),
            _ if curve.points.iter().all(|point| point.1 == 0.0) => {
                ("never gives any power", "write the power in kW", power)
            }
            _ => continue,
        };
        let error = Error::input(format!("the curve of \"{}\" {problem}", curve.name), remedy);
        return Err(table
            .at(curve.last_line, error)
            .in_column(table.header(column)));
    }
    if cars.is_empty() {
        table.warn("no car is named, so the curves are not used; give --vehicles or --vehicle");
    }
    for car in cars {
        if let Some(curve) = curves
            .iter()
            .find(|curve| curve.name.to_lowercase() == car.name.to_lowercase())
        {
            car.curve.clone_from(&curve.points);
        } else if car.curve.is_empty() {
            let near = nearest_name(&car.name, curves.iter().map(|curve| curve.name.as_str()));
            let hint = near
                .map(|near| format!("; if it is \"{near}\", spell both alike"))
                .unwrap_or_default();
            table.warn(format!(
                "has no curve for \"{}\", which gets the generic taper{hint}",
                car.name
            ));
        }
    }
    Ok(())
}
