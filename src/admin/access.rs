//! Who may use the admin API, and what anyone may fetch from it.

use std::sync::{Mutex, PoisonError};

use axum::http::{HeaderMap, StatusCode, header};
use subtle::ConstantTimeEq;

use super::problem::{Problem, Result};

pub struct Access {
    pub token: String,
    /// The code in the banner's link, until it is used.
    pub sign_in_code: Mutex<Option<String>>,
    /// The certificates that an EPP client should trust.
    pub ca_pem: String,
}

fn bears(headers: &HeaderMap, secret: &str) -> bool {
    let given = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    given.is_some_and(|(scheme, token)| {
        scheme.eq_ignore_ascii_case("Bearer") && token.trim().as_bytes().ct_eq(secret.as_bytes()).into()
    })
}

impl Access {
    pub fn authorize(&self, headers: &HeaderMap) -> Result<()> {
        match bears(headers, &self.token) {
            true => Ok(()),
            false => Err(Problem::new(
                StatusCode::UNAUTHORIZED,
                "send `Authorization: Bearer <token>`, with the admin_token of ready.json",
            )),
        }
    }

    /// Gives the token for the banner's code, once.
    pub(super) fn sign_in(&self, headers: &HeaderMap) -> Result<&str> {
        let mut code = self.sign_in_code.lock().unwrap_or_else(PoisonError::into_inner);
        code.take_if(|code| bears(headers, code)).map(|_| &*self.token).ok_or_else(|| {
            Problem::new(StatusCode::UNAUTHORIZED, "the link has been used, or is from an earlier start")
        })
    }
}
