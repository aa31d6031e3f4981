//! Reserved and claimed labels.

use std::{ops::Deref, sync::Arc};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::label_list::{Label, LabelList};

/// The value of a reserved label that a sunrise may give out. That of a claimed label is its lookup key.
pub const ALLOWED_IN_SUNRISE: &str = "sunrise";

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(from = "Vec<Label>")]
#[schemars(inline, !from, with = "Vec<Label>")]
pub struct Labels(pub Arc<LabelList>);

impl Labels {
    pub fn is_too_long_to_show(&self) -> bool {
        self.0.is_too_long_to_show()
    }
}

impl From<Vec<Label>> for Labels {
    fn from(labels: Vec<Label>) -> Self {
        Self(Arc::new(labels.into_iter().map(|label| (label, String::new())).collect()))
    }
}

impl Serialize for Labels {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows().map(|(label, _)| label))
    }
}

impl Deref for Labels {
    type Target = LabelList;

    fn deref(&self) -> &LabelList {
        &self.0
    }
}
