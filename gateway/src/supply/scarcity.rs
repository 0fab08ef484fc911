//! How far a pool has been drained, as a factor on the price of its clips. Pure.

use std::time::Duration;

const MAX_SCARCITY: u32 = 8;
/// A pool that was made smaller on purpose stops counting as drained in about this time.
const PEAK_HALF_LIFE: Duration = Duration::from_secs(3600);

/// The most stock seen lately, which stands in for the pool's size: a gateway outlives changes to that.
#[derive(Default)]
pub struct Peak(f64);

impl Peak {
    /// 1 down to half the peak, then 2 at a quarter, and so on.
    pub fn scarcity(&mut self, stock: u32, since_last: Duration) -> u32 {
        let decay = 0.5f64.powf(since_last.div_duration_f64(PEAK_HALF_LIFE));
        self.0 = (self.0 * decay).max(stock.into());
        let factor = self.0 / 2.0 / f64::from(stock.max(1));
        (factor.round() as u32).clamp(1, MAX_SCARCITY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn falling_stock_is_scarce_and_a_smaller_pool_is_not_for_long() {
        let mut peak = Peak::default();
        let falling = [1000, 500, 250, 125, 0].map(|stock| peak.scarcity(stock, Duration::ZERO));
        assert_eq!(falling, [1, 1, 2, 4, 8]);
        assert_eq!(peak.scarcity(125, 2 * PEAK_HALF_LIFE), 1);
    }
}
