//! One interface to objects in S3 or in a folder.

mod connector;
mod folder;
mod interface;
mod s3;

pub use connector::{Connector, S3Access, S3Credentials};
pub use folder::FolderStore;
pub(crate) use folder::is_unfinished;
pub use interface::{Entry, Store, StoreError};
