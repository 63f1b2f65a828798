//! A study in the making: each file is read against those before it.

use std::path::{Path, PathBuf};

use super::ids::Ids;
use super::layout::Candidates;
use super::operation::chargers::Kinds;
use super::operation::{Parts, curves, hourly, seasons, shifts, tariff, vehicles};
use super::records::Records;
use super::table::Table;
use super::{matrix, od, place, roles, sites, skipped, trips, zones};
use crate::control::Control;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::study::{Crs, Demand, Layout, Reading, Site, Zone};

pub(super) struct Draft<'a> {
    pub scenario: &'a Scenario,
    control: &'a Control,
    pub crs: Option<Crs>,
    pub sites: Vec<Site>,
    pub zones: Vec<Zone>,
    pub has_weights: bool,
    pub matrix: Option<Vec<f64>>,
    pub demand: Demand,
    pub records: Option<Records>,
    pub kinds: Kinds,
    pub parts: Parts,
    pub layouts: Vec<Layout>,
    pub readings: Vec<Reading>,
    pub warnings: Vec<String>,
}

impl<'a> Draft<'a> {
    /// Reads every table. Unless `needs_places`, a layout may name sites that nothing places.
    pub fn read(
        scenario: &'a Scenario,
        layouts: &[PathBuf],
        needs_places: bool,
        control: &'a Control,
    ) -> Result<Self> {
        roles::check(scenario)?;
        let mut draft = Self {
            scenario,
            control,
            crs: None,
            sites: Vec::new(),
            zones: Vec::new(),
            has_weights: false,
            matrix: None,
            demand: Demand::default(),
            records: None,
            kinds: Kinds::standard(scenario),
            parts: Parts::default(),
            layouts: Vec::new(),
            readings: Vec::new(),
            warnings: roles::warnings(scenario),
        };
        let inputs = &scenario.inputs;
        draft.read_operation()?;
        draft.file(
            "chargers",
            scenario.fleet.chargers.as_deref(),
            |draft, table| {
                draft.kinds = Kinds::read(table, &draft.parts.cars)?;
                Ok(())
            },
        )?;
        draft.file("sites", inputs.sites.as_deref(), Self::read_sites)?;
        draft.file("zones", inputs.zones.as_deref(), Self::read_zones)?;
        draft.file("matrix", inputs.matrix.as_deref(), Self::read_matrix)?;
        draft.read_trips()?;
        draft.file("od", inputs.od.as_deref(), Self::read_od)?;
        let may_grow = draft.sites.is_empty();
        if may_grow {
            draft.sites = draft.zones.iter().map(site_at).collect();
        }
        for path in layouts {
            draft.file("layout", Some(path), |draft, table| {
                let (sites, crs) = (&mut draft.sites, &mut draft.crs);
                let layout = Candidates {
                    sites,
                    crs,
                    may_grow,
                    needs_places,
                    kinds: &mut draft.kinds,
                    cars: &draft.parts.cars,
                }
                .read(table)?;
                draft.layouts.push(layout);
                Ok(())
            })?;
        }
        for layout in &mut draft.layouts {
            let later = &draft.sites[layout.terminals.len()..];
            layout
                .terminals
                .extend(later.iter().map(|site| site.existing));
        }
        Ok(draft)
    }

    /// Reads all but the chargers, which the sites and the layouts need first.
    fn read_operation(&mut self) -> Result<()> {
        let Scenario {
            fleet,
            drivers,
            travel,
            money,
            ..
        } = self.scenario;
        self.file("vehicles", fleet.vehicles.as_deref(), |draft, table| {
            (draft.parts.cars, draft.parts.counted) = vehicles::read(table)?;
            Ok(())
        })?;
        if let Some(name) = &fleet.vehicle {
            (self.parts.cars, self.parts.counted) =
                (vec![vehicles::pick(name, &self.parts.cars)?], None);
        }
        self.file("curves", fleet.curves.as_deref(), |draft, table| {
            curves::read(table, &mut draft.parts.cars)
        })?;
        self.warnings
            .extend(vehicles::overrule(&mut self.parts.cars, self.scenario));
        self.file("shifts", drivers.shifts.as_deref(), |draft, table| {
            draft.parts.shifts = Some(shifts::read(table)?);
            Ok(())
        })?;
        self.file("speeds", travel.speeds.as_deref(), |draft, table| {
            draft.parts.speeds.by_hour = Some(hourly::speeds(table)?);
            Ok(())
        })?;
        self.file(
            "trip_speeds",
            travel.trip_speeds.as_deref(),
            |draft, table| {
                draft.parts.speeds.by_length = Some(hourly::pace(table)?);
                Ok(())
            },
        )?;
        if self.parts.speeds.vary() && self.scenario.is_given("speed_kmh") && travel.roads.is_none()
        {
            self.warnings
                .push("the file of speeds counts, so --speed-kmh is not used".to_owned());
        }
        let year = &self.scenario.year;
        self.parts.operation.seasons = year.climate();
        self.file("seasons", year.seasons.as_deref(), |draft, table| {
            draft.parts.operation.seasons = seasons::read(table)?;
            Ok(())
        })?;
        self.file("tariff", money.tariff.as_deref(), |draft, table| {
            draft.parts.operation.tariff = Some(tariff::read(table)?);
            Ok(())
        })
    }

    fn file(
        &mut self,
        input: &'static str,
        path: Option<&Path>,
        read: impl FnOnce(&mut Self, &mut Table) -> Result<()>,
    ) -> Result<()> {
        let Some(path) = path else {
            return Ok(());
        };
        self.control
            .progress(|| format!("reading {}", path.display()));
        let mut table = Table::open(path, input, self.scenario)?;
        read(self, &mut table)?;
        self.record(table.finish()?);
        Ok(())
    }

    /// Keeps a file's reading, and warns of the rows it skipped and of its doubts.
    pub fn record(&mut self, mut reading: Reading) {
        reading.path = self.scenario.shown_path(&reading.path).to_owned();
        for text in skipped::summary(&reading)
            .into_iter()
            .chain(std::mem::take(&mut reading.doubts))
        {
            let warning = format!("{}: {text}", reading.name());
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        reading.notes.retain(|note| seen.insert(note.clone()));
        self.readings.push(reading);
    }

    /// Adds notes to the reading of a file that has been read.
    pub fn note(&mut self, input: &str, notes: Vec<String>) {
        if let Some(reading) = self
            .readings
            .iter_mut()
            .find(|reading| reading.input == input)
        {
            reading.notes.extend(notes);
        }
    }

    fn agree(&mut self, crs: Option<Crs>, table: &Table) -> Result<()> {
        crs.map_or(Ok(()), |crs| {
            place::agree(&mut self.crs, crs, &table.reading.path)
        })
    }

    fn read_sites(&mut self, table: &mut Table) -> Result<()> {
        let (sites, crs) = sites::read(table, &mut self.kinds)?;
        self.sites = sites;
        self.agree(crs, table)
    }

    fn read_zones(&mut self, table: &mut Table) -> Result<()> {
        let read = zones::read(table)?;
        (self.zones, self.has_weights) = (read.zones, read.has_weights);
        self.agree(read.crs, table)
    }

    fn zone_ids(&self) -> Ids {
        Ids::of(self.zones.iter().map(|zone| &zone.id))
    }

    /// With no zones so far, the ids that a file used become the zones.
    fn adopt(&mut self, ids: Ids) {
        if self.zones.is_empty() {
            let zone = |id| Zone {
                id,
                weight: 1.0,
                ..Zone::default()
            };
            self.zones = ids.list.into_iter().map(zone).collect();
        }
    }

    fn read_matrix(&mut self, table: &mut Table) -> Result<()> {
        let (mut zones, mut sites) = (
            self.zone_ids(),
            Ids::of(self.sites.iter().map(|site| &site.id)),
        );
        let places = matrix::Whereabouts {
            crs: self.crs.unwrap_or(Crs::Geographic),
            points: [
                self.zones.iter().map(|zone| zone.point).collect(),
                self.sites.iter().map(|site| site.point).collect(),
            ],
        };
        self.matrix = Some(matrix::read(table, &mut zones, &mut sites, &places)?);
        if sites.is_open() {
            let site = |id: String| {
                let namesake = zones
                    .get(&id)
                    .and_then(|zone| self.zones.get(zone as usize));
                Site {
                    id,
                    ..namesake.map(site_at).unwrap_or_default()
                }
            };
            self.sites = sites.list.into_iter().map(site).collect();
        }
        self.adopt(zones);
        Ok(())
    }

    fn read_od(&mut self, table: &mut Table) -> Result<()> {
        let mut ids = self.zone_ids();
        self.demand.flows = od::read(table, &mut ids)?;
        self.adopt(ids);
        Ok(())
    }

    fn read_trips(&mut self) -> Result<()> {
        if self.scenario.inputs.trips.0.is_empty() {
            return Ok(());
        }
        let (mut ids, reading);
        ids = self.zone_ids();
        (self.demand, self.records, reading) = trips::read(
            self.scenario,
            &mut self.zones,
            &mut ids,
            &mut self.crs,
            self.control,
        )?;
        self.record(reading);
        self.adopt(ids);
        Ok(())
    }
}

fn site_at(zone: &Zone) -> Site {
    Site {
        id: zone.id.clone(),
        name: zone.name.clone(),
        point: zone.point,
        ..Site::default()
    }
}
