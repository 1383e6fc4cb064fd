//! Proof that whoever redeems a code is who asked for it (RFC 7636).

use data_encoding::BASE64URL_NOPAD;
use sha2::{Digest, Sha256};

use super::{OAuthResult, Refusal};

pub const METHOD: &str = "S256";

pub fn check_challenge(challenge: &str, method: Option<&str>) -> OAuthResult<()> {
    if method != Some(METHOD) {
        return Err(Refusal::InvalidRequest.because("code_challenge_method must be S256"));
    }
    match BASE64URL_NOPAD.decode(challenge.as_bytes()) {
        Ok(digest) if digest.len() == Sha256::output_size() => Ok(()),
        _ => Err(Refusal::InvalidRequest
            .because("code_challenge must be a SHA-256 digest in base64url, without padding")),
    }
}

pub fn verify(challenge: Option<&str>, verifier: Option<&str>) -> OAuthResult<()> {
    let problem = match (challenge, verifier) {
        (None, None) => return Ok(()),
        // Somebody may have stripped the challenge from the request (RFC 9700, section 4.8).
        (None, Some(_)) => "the code was requested without a code_challenge",
        (Some(_), None) => "the code needs its code_verifier",
        (_, Some(verifier)) if !is_well_formed(verifier) => {
            "a code_verifier has 43 to 128 letters, digits and characters of -._~"
        }
        (Some(challenge), Some(verifier)) => {
            if BASE64URL_NOPAD.encode(&Sha256::digest(verifier)) == challenge {
                return Ok(());
            }
            "the code_verifier does not match the code_challenge"
        }
    };
    Err(Refusal::InvalidGrant.because(problem))
}

fn is_well_formed(verifier: &str) -> bool {
    (43..=128).contains(&verifier.len())
        && verifier.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte))
}
