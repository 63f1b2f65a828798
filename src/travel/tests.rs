//! The travel model against closed formulas and Floyd-Warshall.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use rayon::prelude::*;

use super::*;
use crate::scenario::Route;
use crate::study::{Point, Seconds};

const NO_WAY: f64 = f64::INFINITY;

fn zone(id: &str, point: Option<Point>) -> Zone {
    Zone {
        id: id.to_owned(),
        point,
        ..Zone::default()
    }
}

fn site(id: &str, point: Option<Point>) -> Site {
    Site {
        id: id.to_owned(),
        point,
        ..Site::default()
    }
}

/// A model in which each point is both a zone and a site.
fn travel(
    crs: Crs,
    points: &[Point],
    roads: Option<RoadNetwork>,
    settings: &TravelSettings,
) -> Travel {
    let zones: Vec<_> = points.iter().map(|&point| zone("", Some(point))).collect();
    let sites: Vec<_> = points.iter().map(|&point| site("", Some(point))).collect();
    Travel::new(crs, &zones, &sites, None, roads, settings).unwrap()
}

fn with_matrix(zones: &[Zone], sites: &[&str], km: &[f64]) -> Travel {
    let sites: Vec<_> = sites.iter().map(|id| site(id, None)).collect();
    let settings = TravelSettings::default();
    Travel::new(
        Crs::Planar,
        zones,
        &sites,
        Some(km.to_vec()),
        None,
        &settings,
    )
    .unwrap()
}

fn metres(drives: &[Drive]) -> Vec<i32> {
    drives.iter().map(|drive| drive.length.0).collect()
}

fn network(points: &[Point], links: &[Link]) -> RoadNetwork {
    let nodes: Vec<_> = points
        .iter()
        .map(|&point| RoadNode {
            point,
            can_stop: true,
        })
        .collect();
    RoadNetwork::new(Crs::Planar, &nodes, links).unwrap()
}

#[test]
fn straight_lines_equal_the_haversine_at_every_scale() {
    let mut random = Pcg64::seed_from_u64(1);
    for spread in [1e-4, 0.1, 1.0, 40.0] {
        let mut near = |centre: f64| centre + random.random_range(-spread..spread);
        let points: Vec<_> = (0..40)
            .map(|_| Point::new(near(179.95), near(48.0)))
            .collect();
        let model = travel(Crs::Geographic, &points, None, &TravelSettings::default());
        let (table, drives) = (model.zone_to_site_km().unwrap(), model.drives().unwrap());
        for (cell, km) in table.iter().enumerate() {
            let expected = 1.3 * Crs::Geographic.straight_km(points[cell / 40], points[cell % 40]);
            assert!((km - expected).abs() < 1e-9, "{km} against {expected}");
            let seconds = f64::from(drives.zone_to_zone[cell].time.0);
            assert!((seconds - expected * 200.0).abs() < 0.501);
        }
    }
}

#[test]
fn a_matrix_serves_both_ways_and_zones_go_through_the_best_site() {
    let zones = [zone("a", None), zone("b", None)];
    let model = with_matrix(&zones, &["s", "t", "u"], &[1.0, 2.0, NO_WAY, 9.0, 3.0, 0.5]);
    let drives = model.drives_for(&[2, 0]).unwrap();
    assert_eq!(
        metres(&drives.zone_to_site),
        [Metres::ENDLESS.0, 1000, 500, 9000]
    );
    assert_eq!(
        metres(&drives.site_to_zone),
        [Metres::ENDLESS.0, 500, 1000, 9000]
    );
    assert_eq!(drives.zone_to_site[0].time, Seconds::ENDLESS);
    assert_eq!(metres(&drives.zone_to_zone), [0, 5000, 5000, 0]);
    assert!(
        model
            .describe()
            .ends_with("between zones, through the best site")
    );
}

#[test]
fn zones_that_are_sites_take_their_trips_from_the_matrix() {
    let zones = [zone("a", None), zone("b", None)];
    let model = with_matrix(&zones, &["b", "a"], &[4.0, 0.2, 0.3, NO_WAY]);
    let km = model.zone_km().unwrap();
    assert_eq!([km(0, 1), km(1, 0), km(0, 0)], [4.0, NO_WAY, 0.0]);
    assert_eq!(model.describe(), "the distance matrix, at 18 km/h");
}

#[test]
fn ids_shared_by_accident_give_way_to_coordinates() {
    let zones = [
        zone("1", Some(Point::new(0.0, 0.0))),
        zone("2", Some(Point::new(3000.0, 4000.0))),
    ];
    let model = with_matrix(&zones, &["1", "2"], &[7.0, 1.0, 2.0, 8.0]);
    assert_eq!(model.zone_km().unwrap()(0, 1), 6.5);
    assert!(
        model
            .describe()
            .contains("between zones, straight line x 1.3")
    );
}

#[test]
fn oversized_tables_are_refused_and_a_few_sites_are_not() {
    let origin = Some(Point::new(0.0, 0.0));
    let (zones, sites) = (
        vec![zone("", origin); 1000],
        vec![site("", origin); 300_000],
    );
    let settings = TravelSettings::default();
    let model = Travel::new(Crs::Planar, &zones, &sites, None, None, &settings).unwrap();
    let refusal = model.zone_to_site_km().unwrap_err().to_string();
    assert!(refusal.contains("300 million pairs"), "{refusal}");
    assert!(model.drives().is_err());
    assert_eq!(model.drives_for(&[7]).unwrap().zone_to_site.len(), 1000);
    assert!(check_size(13_509, 13_509, "").is_ok());
}

#[test]
fn parallel_callers_share_one_table() {
    let points: Vec<_> = (0..300).map(|x| Point::new(x.into(), 0.0)).collect();
    let model = travel(Crs::Planar, &points, None, &TravelSettings::default());
    let all: Vec<_> = (0..64)
        .into_par_iter()
        .map(|_| model.drives().unwrap())
        .collect();
    assert!(all.iter().all(|drives| Arc::ptr_eq(drives, &all[0])));
}

/// The best (what the route minimises, the other measure) between all nodes.
fn floyd_warshall(nodes: usize, links: &[Link], route: Route) -> Vec<Vec<(f64, f64)>> {
    let mut best = vec![vec![(NO_WAY, NO_WAY); nodes]; nodes];
    let improve = |known: &mut (f64, f64), offer| {
        if offer < *known {
            *known = offer;
        }
    };
    for link in links {
        let offer = match route {
            Route::Shortest => (link.metres, link.seconds.unwrap()),
            Route::Fastest => (link.seconds.unwrap(), link.metres),
        };
        improve(&mut best[link.from as usize][link.to as usize], offer);
    }
    for via in 0..nodes {
        best[via][via] = (0.0, 0.0);
        let onward = best[via].clone();
        for row in &mut best {
            let first = row[via];
            for (known, second) in row.iter_mut().zip(&onward) {
                improve(known, (first.0 + second.0, first.1 + second.1));
            }
        }
    }
    best
}

#[test]
fn routes_equal_floyd_warshall_on_random_networks() {
    for seed in 0..200 {
        let mut random = Pcg64::seed_from_u64(seed);
        let nodes = random.random_range(8..50);
        let points: Vec<_> = (0..nodes).map(|x| Point::new(x.into(), 0.0)).collect();
        // A one-way ring keeps the network connected; chords, loops and repeats vary it.
        let mut ends: Vec<_> = (0..nodes).map(|node| (node, (node + 1) % nodes)).collect();
        for _ in 0..random.random_range(0..2 * nodes) {
            ends.push((random.random_range(0..nodes), random.random_range(0..nodes)));
        }
        let link = |(from, to)| Link {
            from,
            to,
            metres: f64::from(random.random_range(0..6) * 100),
            seconds: Some(random.random_range(0..9).into()),
        };
        let links: Vec<_> = ends.into_iter().map(link).collect();
        let route = [Route::Shortest, Route::Fastest][seed as usize % 2];
        let best = floyd_warshall(points.len(), &links, route);
        let settings = TravelSettings {
            route,
            ..TravelSettings::default()
        };
        let places: Vec<_> = (0..6)
            .map(|_| random.random_range(0..points.len()))
            .collect();
        let chosen: Vec<_> = places.iter().map(|&node| points[node]).collect();
        let model = travel(
            Crs::Planar,
            &chosen,
            Some(network(&points, &links)),
            &settings,
        );

        let searched_backward = model.drives_for(&[4, 1]).unwrap();
        let (all, km) = (model.drives().unwrap(), model.zone_to_site_km().unwrap());
        assert_eq!(searched_backward, model.drives_for(&[4, 1]).unwrap());
        assert_eq!(all.site_to_zone, *all.zone_to_zone);
        for (cell, drive) in all.zone_to_site.iter().enumerate() {
            let (length, time) = (f64::from(drive.length.0), f64::from(drive.time.0));
            let found = if route == Route::Shortest {
                (length, time)
            } else {
                (time, length)
            };
            assert_eq!(
                found,
                best[places[cell / 6]][places[cell % 6]],
                "seed {seed}"
            );
            assert_eq!(km[cell], length / 1000.0);
        }
    }
}

#[test]
fn places_off_the_roads_go_straight_to_them_and_to_each_other() {
    // A winding 5 km road between two nodes 1 km apart, and a one-way stub that leads nowhere.
    let nodes = [(0.0, 0.0), (1000.0, 0.0), (1000.0, 100.0)].map(Point::from);
    let links = [(0, 1), (1, 0), (1, 2)].map(|(from, to)| Link {
        from,
        to,
        metres: 5000.0,
        seconds: Some(100.0),
    });
    let places = [(0.0, 0.0), (1000.0, 100.0), (0.0, 2000.0), (6000.0, 2000.0)].map(Point::from);
    let settings = TravelSettings {
        detour: 1.5,
        road_speed_factor: 0.5,
        ..TravelSettings::default()
    };
    let model = travel(
        Crs::Planar,
        &places,
        Some(network(&nodes, &links)),
        &settings,
    );
    let drives = model.drives().unwrap();
    let drive = |from: usize, to: usize| drives.zone_to_zone[from * 4 + to];
    assert_eq!(
        drive(1, 0),
        Drive {
            time: Seconds(230),
            length: Metres(5150)
        }
    );
    assert_eq!(drive(1, 2).length, Metres(150 + 5000 + 3000));
    assert_eq!(drive(2, 3).length, Metres(9000));
    assert_eq!(drive(3, 3), Drive::default());

    let (mut reading, mut warnings) = (Reading::default(), Vec::new());
    model.report(Some(&mut reading), &mut warnings);
    assert!(reading.notes[0].ends_with("cut off from it: 1."));
    assert!(reading.notes[1].ends_with("farthest 5385 m."));
    assert!(warnings[1].starts_with("2 of 4 zones lie outside"));
    assert_eq!(model.streets().len(), 1);
}
