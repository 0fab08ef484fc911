//! State in Valkey or Redis, for several replicas.
//!
//! A server that restarts from a snapshot, or a replica that takes over, can bring a spent token
//! back. So every key is named after the server process that it was written to, and a connection
//! never outlives that process: after either event all state is simply gone.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, bail};
use async_trait::async_trait;
use bytes::Bytes;
use parking_lot::RwLock;
use redis::aio::MultiplexedConnection;
use redis::{
    AsyncConnectionConfig, Client, Cmd, ErrorKind, FromRedisValue, InfoDict, IntoConnectionInfo,
    RedisResult, TlsCertificates,
};
use sha2::{Digest, Sha256};
use tracing::{info, warn};

use super::map::{Key, Result, State, StateError};

const TIMEOUT: Duration = Duration::from_secs(2);
const CHECK_INTERVAL: Duration = Duration::from_millis(500);

const FILL: &str = "local before = redis.call('GET', KEYS[1])
    if before == '' then redis.call('SET', KEYS[1], ARGV[1], 'KEEPTTL') end
    return before";

/// With no third argument it expects no entry, which GET gives as `false`.
const SWAP: &str = "if redis.call('GET', KEYS[1]) ~= (ARGV[3] or false) then return 0 end
    redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2])
    return 1";

const ADD: &str = "local before = tonumber(redis.call('GET', KEYS[1]) or 0)
    local count = math.max(0, before + tonumber(ARGV[1]))
    if count == before then return count
    elseif count == 0 then redis.call('DEL', KEYS[1])
    elseif before == 0 then redis.call('SET', KEYS[1], count, 'EX', ARGV[2])
    else redis.call('SET', KEYS[1], count, 'KEEPTTL') end
    return count";

pub struct Redis {
    client: Client,
    pool_tag: String,
    link: RwLock<Option<Link>>,
}

#[derive(Clone)]
struct Link {
    connection: MultiplexedConnection,
    epoch: Arc<str>,
}

impl Redis {
    /// A server that is down is waited for. One that refuses the password is an error. Pools at
    /// different `location`s can share a server.
    pub async fn open(url: &str, ca: Option<Vec<u8>>, location: &str) -> anyhow::Result<Arc<Self>> {
        let redis = Arc::new(Self {
            client: client(url, ca).context("cannot use the Redis URL or its certificate")?,
            pool_tag: hex::encode(&Sha256::digest(location)[..6]),
            link: RwLock::default(),
        });
        match redis.connect().await {
            Err(error)
                if error.kind() == ErrorKind::AuthenticationFailed
                    || error.code() == Some("NOAUTH") =>
            {
                bail!("Redis refused REDIS_USERNAME and REDIS_PASSWORD: {error}")
            }
            Err(error) => warn!("refusing all requests until Redis answers: {error}"),
            Ok(()) => {}
        }
        tokio::spawn(Arc::clone(&redis).stay_connected());
        Ok(redis)
    }

    async fn connect(&self) -> RedisResult<()> {
        let config = AsyncConnectionConfig::new()
            .set_connection_timeout(Some(TIMEOUT))
            .set_response_timeout(Some(TIMEOUT));
        let mut connection = (self
            .client
            .get_multiplexed_async_connection_with_config(&config))
        .await?;
        let about: InfoDict = redis::cmd("INFO").query_async(&mut connection).await?;
        let is_primary = about
            .get::<String>("role")
            .is_some_and(|role| role == "master");
        let process = (about.get::<String>("run_id").filter(|_| is_primary)).ok_or((
            ErrorKind::Client,
            "it is not a primary, or INFO has no run_id",
        ))?;
        let setting = |name| about.get::<String>(name).unwrap_or_default();
        if setting("maxmemory") == "0" || setting("maxmemory_policy") != "noeviction" {
            warn!(
                "Redis holds the audio of open challenges: give it a maxmemory, and the policy noeviction"
            );
        }
        let epoch = hex::encode(&Sha256::digest(process)[..8]).into();
        *self.link.write() = Some(Link { connection, epoch });
        Ok(())
    }

    async fn stay_connected(self: Arc<Self>) {
        loop {
            tokio::time::sleep(CHECK_INTERVAL).await;
            let is_up = self.run::<()>(|_| redis::cmd("PING")).await.is_ok();
            if !is_up && self.connect().await.is_ok() {
                info!("Redis answers");
            }
        }
    }

    /// `build` is given the epoch of the very connection that runs its command.
    async fn run<T: FromRedisValue>(&self, build: impl FnOnce(&str) -> Cmd) -> Result<T> {
        let mut link = self.link.read().clone().ok_or(StateError::Down)?;
        match build(&link.epoch).query_async(&mut link.connection).await {
            Ok(value) => Ok(value),
            Err(error) if error.code() == Some("OOM") => Err(StateError::Full),
            Err(error) => {
                let is_this = |current: &mut Link| Arc::ptr_eq(&current.epoch, &link.epoch);
                if self.link.write().take_if(is_this).is_some() {
                    warn!("refusing all requests until Redis answers: {error}");
                }
                Err(StateError::Down)
            }
        }
    }

    /// Runs `command` with the key's name and then what `finish` adds.
    async fn on<T: FromRedisValue>(
        &self,
        mut command: Cmd,
        (kind, id): Key,
        finish: impl FnOnce(&mut Cmd) -> &mut Cmd,
    ) -> Result<T> {
        self.run(|epoch| {
            let (pool, id) = (&self.pool_tag, hex::encode(id));
            finish(command.arg(format!("captchapool:{pool}:{epoch}:{kind:?}:{id}")));
            command
        })
        .await
    }
}

fn client(url: &str, ca: Option<Vec<u8>>) -> RedisResult<Client> {
    crate::tls::install();
    let target = url.into_connection_info()?;
    let mut login = target.redis_settings().clone();
    if let Ok(username) = std::env::var("REDIS_USERNAME") {
        login = login.set_username(username);
    }
    if let Ok(password) = std::env::var("REDIS_PASSWORD") {
        login = login.set_password(password);
    }
    let target = target.set_redis_settings(login);
    match ca {
        None => Client::open(target),
        root_cert => Client::build_with_tls(
            target,
            TlsCertificates {
                client_tls: None,
                root_cert,
            },
        ),
    }
}

fn script(source: &str) -> Cmd {
    let mut command = redis::cmd("EVAL");
    command.arg(source).arg(1);
    command
}

#[async_trait]
impl State for Redis {
    fn epoch(&self) -> Result<Arc<str>> {
        let link = self.link.read();
        Ok(Arc::clone(&link.as_ref().ok_or(StateError::Down)?.epoch))
    }

    async fn create(&self, key: Key, value: Bytes, lifetime: Duration) -> Result<bool> {
        let seconds = lifetime.as_secs();
        self.on(redis::cmd("SET"), key, |set| {
            set.arg(&value[..]).arg(("NX", "EX", seconds))
        })
        .await
    }

    async fn get(&self, key: Key) -> Result<Option<Bytes>> {
        self.on(redis::cmd("GET"), key, |get| get).await
    }

    async fn take(&self, key: Key) -> Result<Option<Bytes>> {
        self.on(redis::cmd("GETDEL"), key, |take| take).await
    }

    async fn delete(&self, key: Key) -> Result<()> {
        self.on(redis::cmd("DEL"), key, |delete| delete).await
    }

    async fn renew(&self, key: Key, lifetime: Duration) -> Result<bool> {
        self.on(redis::cmd("EXPIRE"), key, |renew| {
            renew.arg(lifetime.as_secs())
        })
        .await
    }

    async fn fill(&self, key: Key, value: Bytes) -> Result<Option<Bytes>> {
        self.on(script(FILL), key, |fill| fill.arg(&value[..]))
            .await
    }

    async fn swap(
        &self,
        key: Key,
        expected: Option<&[u8]>,
        value: Bytes,
        lifetime: Duration,
    ) -> Result<bool> {
        self.on(script(SWAP), key, |swap| {
            swap.arg(&value[..]).arg(lifetime.as_secs()).arg(expected)
        })
        .await
    }

    async fn add(&self, key: Key, change: i32, lifetime: Duration) -> Result<u32> {
        self.on(script(ADD), key, |add| {
            add.arg((change, lifetime.as_secs()))
        })
        .await
    }
}
