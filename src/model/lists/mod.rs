//! A zone's lists of labels: premium, reserved and claimed. A real one can have a million.

pub mod label_list;
pub mod labels;
pub mod premium;
