//! A sweep as a page: what each recipe buys, and what it costs in clarity and in time.

use anyhow::Result;
use maud::{Markup, html};

use super::plot::{self, NumberedRate};
use super::words::{SROA_MEANING, STOI_CAVEAT};
use super::{html, sweep};
use crate::sweep::Point;

pub fn sweep_page(points: &[Point]) -> Result<String> {
    let body = html! {
        p { (SROA_MEANING) }
        (html::sheet(&sweep::points(points)))
        p.key { (sweep::KEY) }
        (html::remarks(&sweep::remarks(points)))

        h2 { "SRoA against STOI" }
        p { "Lower and further right is better. " (STOI_CAVEAT) }
        (figure(points, "STOI", |point| Some(point.quality?.stoi))?)

        h2 { "SRoA against time" }
        p { "Lower and further left is better. The time of rejected attempts is included." }
        (figure(points, "Seconds a clip", |point| point.seconds_a_clip)?)
    };
    Ok(html::page("CaptchaPool sweep", body))
}

fn figure(points: &[Point], x_name: &str, x: fn(&Point) -> Option<f64>) -> Result<Markup> {
    let numbered = |(number, point): (usize, &Point)| {
        Some(NumberedRate {
            number,
            x: x(point).filter(|x| x.is_finite())?,
            rate: point.sroa?,
        })
    };
    let known: Vec<_> = (1..).zip(points).filter_map(numbered).collect();
    if known.is_empty() {
        return Ok(html! { p.key { "No point has both figures, so there is nothing to plot." } });
    }
    let mut caption = format!(
        "{x_name} and SRoA, with its 95% Wilson interval. The numbers are the points of the table."
    );
    if known.len() < points.len() {
        caption.push_str(" Points that lack either figure are left out.");
    }
    Ok(html::figure(plot::sroa_against(x_name, &known)?, &caption))
}
