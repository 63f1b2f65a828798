//! Open Matrix, the HDF5 files of transport models.

use std::path::Path;

use hdf5_reader::{Dataset, Hdf5File, OpenOptions};

use super::bytes::{WHOLE_BYTES, damaged, guarded};
use super::grid::Grid;
use super::layer;
use crate::error::{Error, Result};
use crate::input::limits;
use crate::input::row::Opened;
use crate::scenario::InputSettings;
use crate::study::Reading;

const MOST_CELLS: usize = 100_000_000;

/// With no resolver among its options, the reader follows no link to another file.
pub(super) fn open(path: &Path, reading: &mut Reading, settings: &InputSettings) -> Result<Opened> {
    guarded(|| {
        let options = OpenOptions::default()
            .with_max_read_bytes(WHOLE_BYTES as usize)
            .with_max_chunk_bytes(WHOLE_BYTES as usize);
        let file = Hdf5File::open_with_options(path, options).map_err(damaged)?;
        let inside = |group: &str| file.group(group).and_then(|group| group.datasets());
        let mut matrices = inside("/data").map_err(|cause| {
            Error::input(
                format!("is not a whole OMX file: {cause}"),
                "export the matrix again, as OMX or CSV",
            )
        })?;
        matrices.retain(|matrix| matrix.ndim() == 2);
        let names = Vec::from_iter(matrices.iter().map(|matrix| matrix.name().to_owned()));
        let matrix = &matrices[layer::choose(&names, "matrix", reading, settings)?];
        let shape = [matrix.shape()[0], matrix.shape()[1]];
        limits::check(
            shape[0].max(1).saturating_mul(shape[1].max(1)) as usize,
            MOST_CELLS,
            "cells",
            "merge zones",
        )?;
        limits::check(
            shape[0].max(shape[1]) as usize,
            limits::PLACES,
            "zones",
            "merge zones",
        )?;
        reading.file_type = format!("OMX, matrix \"{}\"", matrix.name());

        let lookups = inside("/lookup").unwrap_or_default();
        let mut ids = |count: u64| -> Result<Vec<String>> {
            let fitting = Vec::from_iter(lookups.iter().filter(|lookup| lookup.shape() == [count]));
            if fitting.is_empty() {
                return Ok((1..=count).map(|id| id.to_string()).collect());
            }
            let names = Vec::from_iter(fitting.iter().map(|lookup| lookup.name().to_owned()));
            let lookup = fitting[layer::choose(
                &names,
                "list of zone ids",
                &mut Reading {
                    input: "lookup",
                    ..Reading::default()
                },
                settings,
            )?];
            reading.layers.extend(names);
            reading.notes.push(format!(
                "The zones' ids are those of \"{}\".",
                lookup.name()
            ));
            lookup
                .read_strings()
                .or_else(|_| Ok(numbers(lookup)?.iter().map(f64::to_string).collect()))
        };
        let ids = [ids(shape[0])?, ids(shape[1])?];
        let mut cells = numbers(matrix)?;
        if let Some(blank) = matrix
            .attribute("NA")
            .ok()
            .and_then(|blank| blank.read_as_f64().ok())
            .filter(|blank| *blank != 0.0)
        {
            cells
                .iter_mut()
                .filter(|cell| **cell == blank)
                .for_each(|cell| *cell = f64::NAN);
        }
        Ok(Opened::new(Grid::new(matrix.name(), ids, cells), None))
    })
}

fn numbers(dataset: &Dataset) -> Result<Vec<f64>> {
    macro_rules! widened {
        ($($kind:ty),+) => {
            dataset.read_array::<f64>().map(|array| array.into_iter().collect())
                $(.or_else(|cause| dataset.read_array::<$kind>().map(|array| array.iter().map(|&value| value as f64).collect()).map_err(|_| cause)))+
        };
    }
    widened!(f32, i64, i32, u32, i16, u16, u64, i8, u8).map_err(damaged)
}
