//! What the reader and the writer of an export agree on.

use serde::{Deserialize, Serialize};

use crate::model::{poll::change::Change, value::key::Key};

/// It changes only if a field is renamed or removed.
pub const VERSION: u32 = 1;
pub const PART_BYTES: usize = 256 << 10;

#[derive(Serialize, Deserialize)]
pub struct Recorded {
    pub object: Key,
    pub change: Change,
}
