use std::io::Write;
use std::time::Duration;

use async_trait::async_trait;
use aws_sdk_s3::error::{ProvideErrorMetadata, SdkError};
use aws_sdk_s3::operation::put_object::builders::PutObjectFluentBuilder;
use bytes::Bytes;
use jiff::Timestamp;

use super::interface::{Entry, Store, StoreError};

pub(super) const FIRST_BACKOFF: Duration = Duration::from_millis(250);

pub(super) struct S3Store {
    pub client: aws_sdk_s3::Client,
    pub bucket: String,
    /// Empty, or ends in `/`.
    pub prefix: String,
    pub attempts: u32,
}

impl S3Store {
    fn full_key(&self, key: &str) -> String {
        format!("{}{key}", self.prefix)
    }

    fn error<E>(&self, key: &str, error: SdkError<E>) -> StoreError
    where
        E: ProvideErrorMetadata + std::error::Error + 'static,
    {
        let location = self.location(key);
        let reason = match error.code() {
            Some(code) => format!("{code}: {}", error.message().unwrap_or("no message")),
            None => causes(&error),
        };
        // These two come with status 400, and pass by themselves.
        let passes = matches!(error.code(), Some("RequestTimeout" | "ExpiredToken"));
        match status(&error) {
            Some(301 | 400..=405 | 501) if !passes => StoreError::Refused { location, reason },
            _ => StoreError::Unavailable { location, reason },
        }
    }

    fn upload(&self, key: &str, body: Bytes) -> PutObjectFluentBuilder {
        let request = self.client.put_object().bucket(&self.bucket);
        request.key(self.full_key(key)).body(body.into())
    }

    /// The SDK does not retry a body that breaks off, so this resumes it from where it stopped.
    async fn copy(
        &self,
        key: &str,
        limit_bytes: u64,
        to: &mut (dyn Write + Send),
    ) -> Result<bool, StoreError> {
        let unavailable = |reason| StoreError::Unavailable {
            location: self.location(key),
            reason,
        };
        let (mut copied, mut version, mut reason) = (0, None, String::new());
        for attempt in 0..self.attempts {
            back_off(attempt).await;
            let request = self
                .client
                .get_object()
                .bucket(&self.bucket)
                .key(self.full_key(key));
            let range = (copied > 0).then(|| format!("bytes={copied}-"));
            let mut object = match request.set_range(range).set_if_match(version).send().await {
                Ok(object) => object,
                Err(error) if error.code() == Some("NoSuchKey") => return Ok(false),
                Err(error) => return Err(self.error(key, error)),
            };
            version = object.e_tag.take();
            reason = loop {
                match object.body.try_next().await {
                    Ok(None) => return Ok(true),
                    Ok(Some(chunk)) if copied + chunk.len() as u64 > limit_bytes => {
                        let location = self.location(key);
                        return Err(StoreError::TooLarge {
                            location,
                            limit_bytes,
                        });
                    }
                    Ok(Some(chunk)) => {
                        to.write_all(&chunk)
                            .map_err(|error| unavailable(error.to_string()))?;
                        copied += chunk.len() as u64;
                    }
                    Err(error) => break causes(&error),
                }
            };
        }
        Err(unavailable(reason))
    }
}

#[async_trait]
impl Store for S3Store {
    fn location(&self, key: &str) -> String {
        format!("s3://{}/{}", self.bucket, self.full_key(key))
    }

    async fn put(&self, key: &str, body: Bytes) -> Result<(), StoreError> {
        let sent = self.upload(key, body).send().await;
        sent.map(drop).map_err(|error| self.error(key, error))
    }

    async fn create(&self, key: &str, body: Bytes) -> Result<bool, StoreError> {
        let mut attempt = 0;
        loop {
            back_off(attempt).await;
            attempt += 1;
            match self
                .upload(key, body.clone())
                .if_none_match("*")
                .send()
                .await
            {
                Ok(_) => return Ok(true),
                Err(error) if status(&error) == Some(412) => return Ok(false),
                // AWS answers 409 while a racing write is undecided.
                Err(error) if status(&error) == Some(409) && attempt < self.attempts => {}
                Err(error) => return Err(self.error(key, error)),
            }
        }
    }

    async fn get(&self, key: &str, limit_bytes: u64) -> Result<Option<Bytes>, StoreError> {
        let mut body = Vec::new();
        let found = self.copy(key, limit_bytes, &mut body).await?;
        Ok(found.then(|| body.into()))
    }

    async fn download(&self, key: &str, to: &mut (dyn Write + Send)) -> Result<bool, StoreError> {
        self.copy(key, u64::MAX, to).await
    }

    async fn list(&self, folder: &str) -> Result<Vec<Entry>, StoreError> {
        let request = self.client.list_objects_v2().bucket(&self.bucket);
        let mut pages = request
            .prefix(self.full_key(folder))
            .into_paginator()
            .send();
        let mut entries = Vec::new();
        while let Some(page) = pages.next().await {
            let page = page.map_err(|error| self.error(folder, error))?;
            entries.extend(page.contents().iter().filter_map(|object| {
                // Consoles and some services keep an empty object for each folder.
                let key = object.key().filter(|key| !key.ends_with('/'))?;
                let seconds = object.last_modified().map_or(0, |time| time.secs());
                Some(Entry {
                    key: key.strip_prefix(&self.prefix)?.to_owned(),
                    size_bytes: object.size().unwrap_or(0).unsigned_abs(),
                    modified: Timestamp::from_second(seconds).unwrap_or_default(),
                })
            }));
        }
        entries.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(entries)
    }

    async fn delete(&self, key: &str) -> Result<(), StoreError> {
        let request = self.client.delete_object().bucket(&self.bucket);
        let sent = request.key(self.full_key(key)).send().await;
        sent.map(drop).map_err(|error| self.error(key, error))
    }
}

fn status<E>(error: &SdkError<E>) -> Option<u16> {
    error
        .raw_response()
        .map(|response| response.status().as_u16())
}

async fn back_off(attempt: u32) {
    if attempt > 0 {
        tokio::time::sleep(FIRST_BACKOFF * (1 << (attempt - 1).min(6))).await;
    }
}

/// The SDK's own messages say only "dispatch failure"; the reason is further down the chain.
fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |error| error.source());
    let mut messages: Vec<String> = chain.map(ToString::to_string).collect();
    messages.dedup();
    messages.join(": ")
}
