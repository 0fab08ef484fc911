//! Tiles as one PNG file, in rows, with nothing between them.

use anyhow::{Result, ensure};
use image::ImageFormat;
use tch::{Device, Kind, Tensor};

/// Of a tile as it is served, in pixels.
pub const SIDE: i64 = 96;
const COLUMNS: i64 = 3;

/// Rounded as a file holds them.
pub fn to_levels(tiles: &Tensor) -> Tensor {
    (tiles.clamp(0.0, 1.0) * 255.0).round() / 255.0
}

pub fn encode(tiles: &Tensor) -> Result<Vec<u8>> {
    encode_sheet(tiles, COLUMNS)
}

/// Uncompressed, since a perturbation does not compress, and a length must say nothing of the tiles.
pub fn encode_sheet(tiles: &Tensor, columns: i64) -> Result<Vec<u8>> {
    let rows = tiles.reshape([-1, columns, SIDE, SIDE]).transpose(1, 2);
    let levels = (rows.clamp(0.0, 1.0) * 255.0).round().to_kind(Kind::Uint8);
    let pixels = Vec::<u8>::try_from(levels.to(Device::Cpu).flatten(0, -1))?;
    let (mut file, width) = (Vec::new(), (columns * SIDE) as u32);
    let mut encoder = png::Encoder::new(&mut file, width, pixels.len() as u32 / width);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_compression(png::Compression::NoCompression);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(file)
}

pub fn decode(file: &[u8], device: Device) -> Result<Tensor> {
    let grey = image::load_from_memory_with_format(file, ImageFormat::Png)?.into_luma8();
    let side = (COLUMNS * SIDE) as u32;
    ensure!(grey.dimensions() == (side, side), "a grid has another size");
    let rows = Tensor::from_slice(grey.as_raw()).view([COLUMNS, SIDE, COLUMNS, SIDE]);
    let tiles = rows.transpose(1, 2).reshape([-1, 1, SIDE, SIDE]);
    Ok(tiles.to(device).to_kind(Kind::Float) / 255.0)
}
