//! The events file: a row for each activity of each taxi, and for each request that none served.

use std::io::Write;

use crate::evaluate::Evaluation;
use crate::region::Region;
use crate::sim::{Activity, Event, Roster, Setup, Spot};
use crate::study::cell;

const HEADER: [&str; 12] = [
    "replication",
    "taxi",
    "kind",
    "start_s",
    "end_s",
    "km",
    "kwh_start",
    "kwh_end",
    "site",
    "request",
    "from",
    "to",
];

const KINDS: [&str; 2] = ["vehicle", "charger"];

pub(crate) struct EventWriter<'a, W: Write> {
    csv: csv::Writer<W>,
    region: &'a Region,
    roster: Roster,
    /// Whether there are several cars or kinds of terminal, which the rows then name.
    is_mixed: bool,
    /// The first failure, kept for [`EventWriter::finish`] because the simulator cannot use it.
    outcome: csv::Result<()>,
}

impl<'a, W: Write> EventWriter<'a, W> {
    pub fn new(file: W, region: &'a Region, evaluation: &'a Evaluation) -> Self {
        let (setup, season) = (
            evaluation.setup(),
            evaluation.cases[0].setup().season.name.as_ref(),
        );
        let stations = evaluation.stations();
        let mut kinds = stations.iter().map(|station| station.group.charger);
        let is_mixed = setup.cars.len() > 1 || kinds.any(|kind| kind != stations[0].group.charger);
        let mut csv = csv::WriterBuilder::new()
            .has_headers(false)
            .buffer_capacity(1 << 16)
            .from_writer(file);
        Self {
            outcome: csv.write_record(
                HEADER
                    .into_iter()
                    .chain(names(is_mixed, KINDS))
                    .chain(season.map(|_| "season")),
            ),
            roster: Roster::new(setup),
            is_mixed,
            csv,
            region,
        }
    }

    /// Replications and taxis are numbered from 1.
    pub fn write(&mut self, setup: &Setup, replication: u64, event: Event) {
        if self.outcome.is_err() {
            return;
        }
        let id = |spot: Spot| {
            cell::guard(match spot {
                Spot::Zone(zone) => &self.region.zones[zone].id,
                Spot::Site(site) => &self.region.sites[site].id,
            })
        };
        let season = setup.season.name.as_deref();
        self.outcome = match event {
            Event::Lost {
                request,
                outcome,
                wanted,
                from,
                to,
            } => self.csv.serialize((
                replication + 1,
                "",
                outcome.name(),
                wanted.0,
                wanted.0,
                0,
                "",
                "",
                "",
                request,
                id(from),
                id(to),
                Vec::from_iter(
                    names(self.is_mixed, ["", ""])
                        .chain(season)
                        .map(cell::guard),
                ),
            )),
            Event::Taxi {
                taxi,
                activity,
                start,
                end,
                length,
                before,
                after,
                from,
                to,
            } => {
                let (site, request) = match activity {
                    Activity::Queue { site } | Activity::Charge { site, .. } => {
                        (Some(id(Spot::Site(site))), None)
                    }
                    Activity::Trip { request } => (None, Some(request)),
                    _ => (None, None),
                };
                let car = &setup.cars[self.roster.posts[taxi as usize].car as usize];
                let charger = match activity {
                    Activity::Charge { charger, .. } => setup.chargers[charger].name.as_str(),
                    _ => "",
                };
                let vehicle = car.model.as_ref().map_or("", |model| &model.name);
                let kinds = names(self.is_mixed, [vehicle, charger]).chain(season);
                let kwh = |charge| (car.kwh(charge) * 1e8).round() / 1e8;
                self.csv.serialize((
                    replication + 1,
                    taxi + 1,
                    activity.name(),
                    start.0,
                    end.0,
                    length.km(),
                    kwh(before),
                    kwh(after),
                    site,
                    request,
                    id(from),
                    id(to),
                    kinds.map(cell::guard).collect::<Vec<_>>(),
                ))
            }
        };
    }

    pub fn finish(mut self) -> csv::Result<()> {
        self.outcome?;
        Ok(self.csv.flush()?)
    }
}

/// Two further cells of a row, which only a mixed fleet or layout has.
fn names<T>(is_mixed: bool, cells: [T; 2]) -> impl Iterator<Item = T> {
    cells.into_iter().filter(move |_| is_mixed)
}
