//! How many requests and clips a client, a site and the telephone may have.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::{Duration, Instant};

use captchapool_crds::spec::Limits;
use governor::middleware::NoOpMiddleware;
use governor::state::keyed::DashMapStateStore;
use governor::state::{InMemoryState, NotKeyed};
use governor::{Quota, RateLimiter};

use super::client::Client;
use crate::clock::Clock;
use crate::id::Id;
use crate::refusal::Refusal;
use crate::state::{Kind, State};

const RATE_WINDOW: Duration = Duration::from_secs(60);
const FAILURE_WINDOW: Duration = Duration::from_secs(600);

type Limiter<K, S> = RateLimiter<K, S, Clock, NoOpMiddleware<Instant>>;

fn per_minute(count: u32) -> Quota {
    Quota::per_minute(NonZeroU32::new(count).unwrap_or(NonZeroU32::MIN))
}

/// This replica's limit on each client's requests, which shields Redis as well.
pub struct RequestBudget(Limiter<Client, DashMapStateStore<Client>>);

impl RequestBudget {
    pub fn new(limits: &Limits, clock: Clock) -> Self {
        let quota = per_minute(limits.client_requests);
        Self(RateLimiter::dashmap_with_clock(quota, clock))
    }

    pub fn charge(&self, client: Client) -> Result<(), Refusal> {
        self.0.check_key(&client).map_err(|later| {
            let wait = later.wait_time_from(self.0.clock().instant());
            Refusal::RateLimited(wait.as_secs() + 1)
        })
    }

    pub fn forget_idle(&self) {
        self.0.retain_recent();
        self.0.shrink_to_fit();
    }
}

/// The clips of each client and each site, over all replicas.
pub struct ClipBudget {
    state: Arc<dyn State>,
    per_client: u32,
    per_site: u32,
}

impl ClipBudget {
    pub fn new(limits: &Limits, state: Arc<dyn State>) -> Self {
        Self {
            state,
            per_client: limits.client_clips,
            per_site: limits.site_clips,
        }
    }

    /// The client first, so that one over its limit uses up none of the site's.
    pub async fn charge(&self, client_tag: Id, site_tag: Id) -> Result<(), Refusal> {
        let count = |key| self.state.add(key, 1, RATE_WINDOW);
        if count((Kind::ClientClips, client_tag)).await? > self.per_client {
            return Err(Refusal::RateLimited(RATE_WINDOW.as_secs()));
        }
        if count((Kind::SiteClips, site_tag)).await? > self.per_site {
            return Err(Refusal::SiteRateLimited(RATE_WINDOW.as_secs()));
        }
        Ok(())
    }

    /// A clip counts against its client from the start, since one who drains a pool never answers.
    pub async fn count_unsolved(&self, client_tag: Id, change: i32) -> Result<u32, Refusal> {
        let key = (Kind::Unsolved, client_tag);
        Ok(self.state.add(key, change, FAILURE_WINDOW).await?)
    }
}

/// Callers' numbers are easily forged, so all calls to a replica share one site's clips.
pub struct CallBudget(Limiter<NotKeyed, InMemoryState>);

impl CallBudget {
    pub fn new(limits: &Limits, clock: Clock) -> Self {
        let quota = per_minute(limits.site_clips);
        Self(RateLimiter::direct_with_clock(quota, clock))
    }

    /// Whether there was a clip left in it.
    pub fn charge(&self) -> bool {
        self.0.check().is_ok()
    }
}

#[cfg(test)]
mod tests {
    use captchapool_tests::block_on;

    use super::*;
    use crate::clock::ManualTime;
    use crate::state::Memory;

    #[test]
    fn every_budget_comes_back_after_the_wait_that_it_names() {
        let (time, clock) = ManualTime::start();
        let limits = Limits {
            client_clips: 1,
            site_clips: 1,
            client_requests: 1,
        };
        let requests = RequestBudget::new(&limits, clock.clone());
        let calls = CallBudget::new(&limits, clock.clone());
        let clips = ClipBudget::new(&limits, Arc::new(Memory::new(clock)));
        let charge = || {
            let request = requests.charge(Client::at([192, 0, 2, 1].into()));
            let clip = block_on(clips.charge([1; 16], [2; 16]));
            (request, clip, calls.charge())
        };
        assert_eq!(charge(), (Ok(()), Ok(()), true));
        time.advance(Duration::from_millis(59_500));
        let [a_second, a_minute] = [1, 60].map(|wait| Err(Refusal::RateLimited(wait)));
        assert_eq!(charge(), (a_second, a_minute, false));
        time.advance(Duration::from_secs(1));
        assert_eq!(charge(), (Ok(()), Ok(()), true));
    }
}
