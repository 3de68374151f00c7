//! The only module that names `bincode`, which is frozen and may have to be replaced.

use serde::Serialize;
use serde::de::DeserializeOwned;

pub(crate) fn encode<T: Serialize + ?Sized>(value: &T) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::legacy()).expect("our own types serialise")
}

/// `None` if the bytes are not a `T`.
pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (value, _) = bincode::serde::decode_from_slice(bytes, bincode::config::legacy()).ok()?;
    Some(value)
}
