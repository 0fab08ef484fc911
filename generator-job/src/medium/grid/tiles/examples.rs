//! What the generator learns from: the built-in patterns, or a folder of pictures for each kind.

use std::collections::BTreeMap;
use std::io::Cursor;

use anyhow::Result;
use captchapool_crds::CaptchaPoolSpec;
use captchapool_pool::store::StoreError;
use image::imageops::FilterType;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult, Limits};
use rand::rngs::ChaCha8Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use tch::Tensor;
use tracing::warn;

use super::networks::GROUP;
use super::patterns::{self, PATTERNS};
use super::size::DRAWN_SIDE;
use crate::failure::refusal;
use crate::source::category;
use crate::source::corpus::is_hidden;
use crate::stores::Stores;

/// Of each kind. A larger folder is sampled.
const MOST_PICTURES: usize = 2000;
const FEWEST_PICTURES: usize = 8;
const MAX_KINDS: usize = 32;
const MAX_FILE_BYTES: u64 = 32 << 20;
const MAX_SIDE: u32 = 8192;

pub struct Examples {
    pub kinds: Vec<String>,
    /// By kind. Pixels are from -1 to 1, in rows.
    pictures: Vec<Vec<Vec<f32>>>,
}

impl Examples {
    pub fn open(spec: &CaptchaPoolSpec, stores: &Stores) -> Result<Self> {
        match &spec.source.corpus {
            Some(corpus) => Self::read(&corpus.uri, stores),
            None => Ok(Self::patterns()),
        }
    }

    fn patterns() -> Self {
        let mut rng = ChaCha8Rng::from_seed(rand::random());
        let draw = |(_, pattern)| {
            let pictures = (0..MOST_PICTURES).map(|_| patterns::draw(pattern, &mut rng));
            pictures.collect()
        };
        Self {
            kinds: PATTERNS.map(|(name, _)| name.into()).into(),
            pictures: PATTERNS.map(draw).into(),
        }
    }

    fn read(uri: &str, stores: &Stores) -> Result<Self> {
        let store = stores.open(uri)?;
        let mut listed = stores.wait(store.list(""))?;
        listed.retain(|entry| is_picture(&entry.key) && !is_hidden(&entry.key));
        listed.shuffle(&mut rand::rng());
        let mut by_kind: BTreeMap<String, Vec<Vec<f32>>> = BTreeMap::new();
        for key in listed.into_iter().map(|entry| entry.key) {
            let skip = |reason: String| warn!("skipped {}: it {reason}", key.escape_debug());
            let Ok(kind) = category(&key).map_err(skip) else {
                continue;
            };
            let pictures = by_kind.entry(kind).or_default();
            if pictures.len() == MOST_PICTURES {
                continue;
            }
            match stores.wait(store.get(&key, MAX_FILE_BYTES)) {
                Err(StoreError::TooLarge { .. }) => skip(format!("is over {MAX_FILE_BYTES} bytes")),
                file => match decode(&file?.unwrap_or_default()) {
                    Ok(pixels) => pictures.push(pixels),
                    Err(error) => skip(format!("is not readable as PNG or JPEG: {error}")),
                },
            }
        }
        if !(2..=MAX_KINDS).contains(&by_kind.len()) {
            return Err(refusal(format!(
                "{uri} has {} kinds of picture: expected from 2 to {MAX_KINDS} folders, such as \
                 spirals, of PNG or JPEG files",
                by_kind.len()
            )));
        }
        if let Some((kind, few)) = by_kind.iter().find(|(_, all)| all.len() < FEWEST_PICTURES) {
            return Err(refusal(format!(
                "{uri} has {} usable pictures of {kind}, and needs at least {FEWEST_PICTURES}",
                few.len()
            )));
        }
        let (kinds, pictures) = by_kind.into_iter().unzip();
        Ok(Self { kinds, pictures })
    }

    pub(super) fn count(&self) -> usize {
        self.pictures.iter().map(Vec::len).sum()
    }

    /// Pictures and their kinds. Every kind comes equally often, whatever its folder's size.
    pub(super) fn batch(&self, size: i64, rng: &mut ChaCha8Rng) -> (Tensor, Tensor) {
        let count = self.kinds.len() as i64;
        let first = rng.random_range(0..count);
        let kinds: Vec<i64> = (0..size).map(|at| (first + at / GROUP) % count).collect();
        (self.pick(&kinds, rng), Tensor::from_slice(&kinds))
    }

    pub(super) fn some_of_each(&self, count: i64) -> Tensor {
        let kinds = (0..count * self.kinds.len() as i64).map(|index| index / count);
        let mut rng = ChaCha8Rng::from_seed(rand::random());
        let picked = self.pick(&kinds.collect::<Vec<_>>(), &mut rng);
        picked.view([-1, count, DRAWN_SIDE, DRAWN_SIDE])
    }

    fn pick(&self, kinds: &[i64], rng: &mut ChaCha8Rng) -> Tensor {
        let picked = kinds
            .iter()
            .filter_map(|kind| self.pictures[*kind as usize].choose(rng));
        let pixels: Vec<f32> = picked.flatten().copied().collect();
        Tensor::from_slice(&pixels).view([-1, 1, DRAWN_SIDE, DRAWN_SIDE])
    }
}

fn is_picture(key: &str) -> bool {
    let key = key.to_lowercase();
    [".png", ".jpg", ".jpeg"]
        .iter()
        .any(|end| key.ends_with(end))
}

/// Its middle square, upright, in grey on white, and stretched to the full range.
fn decode(file: &[u8]) -> ImageResult<Vec<f32>> {
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    let mut reader = ImageReader::new(Cursor::new(file)).with_guessed_format()?;
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder)?;
    image.apply_orientation(orientation);
    let side = DRAWN_SIDE as u32;
    let small = image.resize_to_fill(side, side, FilterType::Triangle);
    let on_white = |[grey, alpha]: [u8; 2]| (f32::from(grey) - 255.0) * f32::from(alpha) / 255.0;
    let small = small.to_luma_alpha8();
    let greys: Vec<f32> = small.pixels().map(|pixel| on_white(pixel.0)).collect();
    let darkest = greys.iter().copied().fold(f32::MAX, f32::min);
    let range = (greys.iter().copied().fold(f32::MIN, f32::max) - darkest).max(1.0);
    Ok(greys
        .iter()
        .map(|grey| 2.0 * (grey - darkest) / range - 1.0)
        .collect())
}
