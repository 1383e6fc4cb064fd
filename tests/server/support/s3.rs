//! An S3 bucket for one test, which is marked as ignored and has `on_s3` in its name.

use std::env;

use uuid::Uuid;

use super::{Run, Server, isolated};

/// Those of `tests/with-s3`.
const KEYS: (&str, &str) = ("spinney", "spinney-secret");

pub struct Bucket {
    /// `http://host:port`.
    pub endpoint: String,
    name: String,
}

impl Bucket {
    /// A new bucket at the service that `SPINNEY_TEST_S3` names.
    pub fn create() -> Self {
        let endpoint = env::var("SPINNEY_TEST_S3").expect("run this under tests/with-s3");
        let bucket = Self { endpoint, name: format!("test-{}", Uuid::new_v4().simple()) };
        bucket.request("PUT", "");
        bucket
    }

    /// A value for `blob-store`.
    pub fn store(&self) -> String {
        format!("s3://{}/site", self.name)
    }

    pub fn count_files(&self) -> usize {
        self.request("GET", "?list-type=2").matches("<Key>").count()
    }

    pub fn count_unfinished_uploads(&self) -> usize {
        self.request("GET", "?uploads=").matches("<UploadId>").count()
    }

    fn request(&self, method: &str, query: &str) -> String {
        let mut curl = isolated("curl");
        curl.args(["--silent", "--show-error", "--fail", "--request", method]);
        curl.args(["--aws-sigv4", "aws:amz:us-east-1:s3"]);
        curl.args(["--header", "x-amz-content-sha256: UNSIGNED-PAYLOAD"]);
        curl.arg("--user").arg(format!("{}:{}", KEYS.0, KEYS.1));
        curl.arg(format!("{}/{}{query}", self.endpoint, self.name)).ok()
    }
}

impl Server {
    /// Like [`Self::stopped`], with its large files in `bucket`.
    pub fn on_s3(bucket: &Bucket) -> Self {
        let mut server = Self::stopped();
        server.reach_s3_at(&bucket.endpoint).set("blob-store", &bucket.store());
        server
    }

    /// Gives later starts and commands the keys and this endpoint.
    pub fn reach_s3_at(&mut self, endpoint: &str) -> &mut Self {
        self.env("AWS_ACCESS_KEY_ID", KEYS.0).env("AWS_SECRET_ACCESS_KEY", KEYS.1);
        self.env("AWS_ENDPOINT_URL", endpoint)
    }
}
