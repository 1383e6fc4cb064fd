//! The store for large files, on `object_store`: the data folder, or an S3-compatible service.
//!
//! A file never changes, and is named by a random id. Nothing here knows which rows name it.

mod blob;
mod failure;
mod location;
mod parts;
mod s3;
mod store;
mod upload;

pub use self::{
    blob::{Blob, Condition},
    location::BlobLocation,
    store::{BLOBS_FOLDER, BlobStore},
};
