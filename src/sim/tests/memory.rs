//! A large city saves memory without changing a figure.

use super::*;
use crate::study::Crs;
use crate::travel::Travel;

#[test]
fn a_city_with_no_room_for_caches_gives_the_same_events() {
    const ZONES: usize = 100;
    let random = &mut Pcg64Mcg::seed_from_u64(1);
    let zones: Vec<(f64, f64)> = (0..ZONES)
        .map(|_| {
            (
                random.random_range(0.0..15.0),
                random.random_range(0.0..15.0),
            )
        })
        .collect();
    let terminals = |site: usize| if site < 8 { 5 } else { 0 };
    let town = Town {
        stations: (zones.iter().enumerate())
            .map(|(site, &(x, y))| (x, y, terminals(site)))
            .collect(),
        zones,
        ..Town::default()
    }
    // The planner searches by nearness only in a fleet of this size.
    .with("taxis", 300)
    .with("warmup_hours", 0);
    let (mut region, scenario) = town.region();

    // Where every zone is a site, the matrix gives the drives between zones, and they differ by direction.
    let km = |pair: usize| {
        let ((x, y), (to_x, to_y)) = (town.zones[pair / ZONES], town.zones[pair % ZONES]);
        (to_x - x).hypot(to_y - y) * random.random_range(1.0..1.5)
    };
    let matrix = (0..ZONES * ZONES).map(km).collect();
    for (site, zone) in region.sites.iter_mut().zip(&region.zones) {
        site.id.clone_from(&zone.id);
    }
    let (zones, sites) = (&region.zones, &region.sites);
    region.travel = Travel::new(
        Crs::Planar,
        zones,
        sites,
        Some(matrix),
        None,
        &scenario.travel,
    )
    .unwrap();

    let cached = Simulator::new(&region, &scenario, None).unwrap();
    assert_ne!(cached.city.grid.ride(0, 1), cached.city.grid.ride(1, 0));
    let lean = Simulator {
        city: Arc::new(City::with_cache_limit(&region, &scenario, None, 5 * ZONES).unwrap()),
        setup: cached.setup.clone(),
    };
    assert_eq!(lean.city.trip_km, cached.city.trip_km);
    for dispatcher in [Dispatcher::Rules, Dispatcher::Planner] {
        let [cached, lean] = [&cached, &lean].map(|simulator| {
            let simulator = simulator.with(|setup| setup.dispatcher = dispatcher);
            let (area, mut events) = (simulator.area(&town.layout()).unwrap(), Vec::new());
            area.run(0, Some(&mut |event| events.push(event)), &Control::new())
                .unwrap();
            events
        });
        assert!(cached.len() > 10_000 && cached == lean, "{dispatcher:?}");
    }
}
