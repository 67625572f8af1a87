//! Signs and verifies messages with the connection's key and scheme.

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Sha224, Sha256, Sha384, Sha512};

pub trait Signer {
    fn sign(&self, parts: &[&[u8]]) -> String;
    fn verify(&self, parts: &[&[u8]], signature: &[u8]) -> bool;
}

pub fn signer(scheme: &str, key: &str) -> Result<Box<dyn Signer>, String> {
    match scheme {
        _ if key.is_empty() => Ok(Box::new(Unsigned)),
        "hmac-sha224" => keyed::<Hmac<Sha224>>(key),
        "hmac-sha256" => keyed::<Hmac<Sha256>>(key),
        "hmac-sha384" => keyed::<Hmac<Sha384>>(key),
        "hmac-sha512" => keyed::<Hmac<Sha512>>(key),
        _ => Err(format!(
            "the signature scheme `{scheme}` is not supported; \
             use hmac-sha256, hmac-sha224, hmac-sha384 or hmac-sha512"
        )),
    }
}

fn keyed<M: Mac + KeyInit + Clone + 'static>(key: &str) -> Result<Box<dyn Signer>, String> {
    let mac = M::new_from_slice(key.as_bytes()).map_err(|error| format!("bad key: {error}"))?;
    Ok(Box::new(Keyed(mac)))
}

struct Keyed<M>(M);

impl<M: Mac + Clone> Keyed<M> {
    fn over(&self, parts: &[&[u8]]) -> M {
        parts.iter().fold(self.0.clone(), |mac, part| mac.chain_update(part))
    }
}

impl<M: Mac + Clone> Signer for Keyed<M> {
    fn sign(&self, parts: &[&[u8]]) -> String {
        hex::encode(self.over(parts).finalize().into_bytes())
    }

    fn verify(&self, parts: &[&[u8]], signature: &[u8]) -> bool {
        hex::decode(signature).is_ok_and(|tag| self.over(parts).verify_slice(&tag).is_ok())
    }
}

/// An empty key turns signing off.
struct Unsigned;

impl Signer for Unsigned {
    fn sign(&self, _: &[&[u8]]) -> String {
        String::new()
    }

    fn verify(&self, _: &[&[u8]], _: &[u8]) -> bool {
        true
    }
}
