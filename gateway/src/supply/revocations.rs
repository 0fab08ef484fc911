//! Follows a pool's revocations.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::time::{sleep, timeout};

use super::pools::ServedPool;

/// One wait and two slow listings fit in the 10 s within which a revocation must bite.
const INTERVAL: Duration = Duration::from_secs(3);

/// Apart from the claimer, so that a slow fetch cannot hold up a revocation.
pub async fn watch_revocations(served: Arc<ServedPool>) {
    loop {
        let listed = timeout(INTERVAL, served.pool.revoked()).await;
        let revoked = listed.ok().and_then(Result::ok);
        served.is_store_up.store(revoked.is_some(), Relaxed);
        if let Some(revoked) = revoked {
            served.buffer.set_revoked(revoked);
        }
        sleep(INTERVAL).await;
    }
}
