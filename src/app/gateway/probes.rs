//! What clients try only to find their way, and which of them go on when it is refused.

use super::classify::Class;
use super::exchange::Exchange;
use crate::policy::Action;

/// As their user agents name them. The first holds the last, so the order counts.
const LIBRARIES: [&str; 4] = ["aiobotocore", "aws-sdk-cpp", "minio-go", "botocore"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Probe {
    /// The client goes on without it.
    Spare,
    /// The client is known to fail without it.
    Vital,
    Uncertain,
}

/// Empty for any other. No more of a user agent is kept, since anyone may send anything there.
pub(crate) fn known_library(user_agent: &str) -> &'static str {
    let user_agent = user_agent.to_ascii_lowercase();

    LIBRARIES.into_iter().find(|library| user_agent.contains(library)).unwrap_or_default()
}

impl Exchange {
    /// `None` for a request that does the job's own work.
    pub fn probe(&self) -> Option<Probe> {
        let action = match &self.class {
            Class::Known(operation) => operation.action,
            Class::CreateBucket => return Some(Probe::Spare),
            Class::Unknown(_) | Class::Unsafe(..) => return self.bucket.is_empty().then_some(Probe::Spare),
        };

        Some(match (action, self.client) {
            // s3fs and pandas.
            (Action::HeadBucket, "aiobotocore") => Probe::Spare,
            // pyarrow's datasets, and restic init.
            (Action::HeadBucket, "aws-sdk-cpp" | "minio-go") => Probe::Vital,
            // aws and boto3 ask only when they are told to.
            (Action::HeadBucket, _) | (Action::GetBucketLocation, "botocore") => Probe::Uncertain,
            (Action::GetBucketLocation, _) => Probe::Spare,
            _ => return None,
        })
    }
}
