//! The patterns that several fields share.

/// A lower-case Kubernetes object name.
pub(super) const OBJECT_NAME: &str =
    r"^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$";

/// The id of a model in the store.
pub(super) const VERSION: &str = r"^[0-9a-f]{12}$";

/// An IP address, or a network in CIDR form.
pub(super) const NETWORK: &str = r"^[0-9a-fA-F.:]{2,45}(/[0-9]{1,3})?$";
