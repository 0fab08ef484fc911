//! Objects that are replaced without being read. Each name has one slot, so nothing piles up. Each
//! format has its own, so that no release overwrites what it cannot read.

use crate::digest::{is_hex, sha256_hex};
use crate::format::kind::{ObjectKind, name_with_format, split_format};

/// A file's name, without its extension.
pub(super) fn slot(kind: ObjectKind, name: &str) -> String {
    name_with_format(&sha256_hex(name)[..12], kind.format())
}

/// Whether this release, or an earlier one, could have written it.
pub(super) fn is_slot(kind: ObjectKind, slot: &str) -> bool {
    let (hash, format) = split_format(slot);
    is_hex(hash, 12) && format <= kind.format()
}
