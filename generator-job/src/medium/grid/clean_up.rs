//! What an attacker does to tiles before a model sees them. All but JPEG can be differentiated.

use anyhow::Result;
use captchapool_crds::spec::CleanUps;
use image::codecs::jpeg::JpegEncoder;
use image::{ExtendedColorType, ImageFormat};
use tch::{Device, Kind, Tensor};

use super::picture::SIDE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CleanUp {
    None,
    /// To this side and back.
    Shrink(i64),
    /// Toward black and white.
    Contrast,
    /// At this quality.
    Jpeg(u8),
}

impl CleanUp {
    pub fn all(set: CleanUps) -> Vec<Self> {
        let quick = [Self::None, Self::Shrink(32), Self::Contrast, Self::Jpeg(30)];
        match set {
            CleanUps::None => vec![Self::None],
            CleanUps::Quick => quick.into(),
            CleanUps::Full => [
                &quick[..],
                &[Self::Shrink(48), Self::Shrink(24), Self::Jpeg(10)],
            ]
            .concat(),
        }
    }

    pub fn name(self) -> String {
        match self {
            Self::None => "none".into(),
            Self::Shrink(side) => format!("shrink-{side}"),
            Self::Contrast => "contrast".into(),
            Self::Jpeg(quality) => format!("jpeg-{quality}"),
        }
    }

    pub fn apply(self, tiles: &Tensor) -> Result<Tensor> {
        Ok(match self {
            Self::None => tiles.shallow_clone(),
            Self::Shrink(side) => (tiles.adaptive_avg_pool2d([side, side])).upsample_bicubic2d(
                [SIDE, SIDE],
                false,
                None,
                None,
            ),
            Self::Contrast => ((tiles - 0.5) * 8.0).tanh() * 0.3 + 0.5,
            Self::Jpeg(quality) => jpeg(tiles, quality)?,
        })
    }
}

/// The tiles go in one column. Their side is a whole number of JPEG's blocks, so they do not mix.
fn jpeg(tiles: &Tensor, quality: u8) -> Result<Tensor> {
    let levels = (tiles.clamp(0.0, 1.0) * 255.0).round().to_kind(Kind::Uint8);
    let pixels = Vec::<u8>::try_from(levels.to(Device::Cpu).flatten(0, -1))?;
    let (mut file, width) = (Vec::new(), SIDE as u32);
    let height = pixels.len() as u32 / width;
    let mut encoder = JpegEncoder::new_with_quality(&mut file, quality);
    encoder.encode(&pixels, width, height, ExtendedColorType::L8)?;
    let grey = image::load_from_memory_with_format(&file, ImageFormat::Jpeg)?.into_luma8();
    let decoded = Tensor::from_slice(grey.as_raw()).view_as(tiles);
    Ok(decoded.to(tiles.device()).to_kind(Kind::Float) / 255.0)
}
