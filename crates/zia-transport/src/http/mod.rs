//! The HTTP backend.

mod endpoints;
mod network;

use std::error::Error;

use reqwest::header::{HeaderMap, HeaderName, HeaderValue};

pub use endpoints::Endpoints;
pub use network::{Network, NetworkOptions};

use crate::{
    Api, ErrorKind, Method, Request, Response, SettingsError, Transport, TransportError, async_trait,
};

const MAX_REPLY_BYTES: usize = 64 << 20;

/// Sends requests over HTTP. It follows no redirect, waits 90 s for a reply, and refuses one
/// that unpacks to more than 64 MiB.
#[derive(Clone, Debug)]
pub struct Http {
    network: Network,
    endpoints: Endpoints,
}

impl Http {
    /// Reaches `endpoints` through `network`.
    pub fn new(network: Network, endpoints: Endpoints) -> Self {
        Self { network, endpoints }
    }

    /// Reaches `endpoints` with no proxy, trusting the system's certificates.
    ///
    /// # Errors
    ///
    /// If TLS cannot be set up.
    pub fn direct(endpoints: Endpoints) -> Result<Self, SettingsError> {
        let mut options = NetworkOptions::default();
        if !endpoints.uses_tls() {
            options = options.without_system_trust();
        }
        Ok(Self::new(Network::new(&options)?, endpoints))
    }
}

#[async_trait]
impl Transport for Http {
    async fn send(&self, request: Request) -> Result<Response, TransportError> {
        let unsupported =
            |why: &str| TransportError::new(ErrorKind::Unsupported, format!("cannot send {request}: {why}"));
        let base = self
            .endpoints
            .base_url(request.api())
            .ok_or_else(|| unsupported("this authentication method cannot reach that API"))?;
        let method = match request.method() {
            Method::Get => reqwest::Method::GET,
            Method::Post => reqwest::Method::POST,
            Method::Put => reqwest::Method::PUT,
            Method::Delete => reqwest::Method::DELETE,
        };
        let headers = headers_of(&request)
            .ok_or_else(|| unsupported("a header holds a character that HTTP does not allow"))?;
        let mut outgoing =
            self.network.client.request(method, format!("{base}{}", request.target())).headers(headers);
        if !request.body().is_empty() {
            outgoing = outgoing.body(request.body().to_vec());
        }

        let mut reply = outgoing.send().await.map_err(|error| classify(error, &base, &self.network))?;
        let mut response = Response::new(reply.status().as_u16());
        for (name, value) in reply.headers() {
            response = response.with_header(name.as_str(), String::from_utf8_lossy(value.as_bytes()));
        }
        let mut body = Vec::new();
        while let Some(chunk) = reply.chunk().await.map_err(|error| classify(error, &base, &self.network))? {
            if body.len() + chunk.len() > MAX_REPLY_BYTES {
                return Err(TransportError::new(
                    ErrorKind::TooLarge,
                    format!("the reply to {request} is larger than 64 MiB"),
                ));
            }
            body.extend_from_slice(&chunk);
        }
        Ok(response.with_body(body))
    }
}

fn headers_of(request: &Request) -> Option<HeaderMap> {
    let mut headers = HeaderMap::new();
    headers.insert("accept", HeaderValue::from_static("application/json"));
    // The service answers 415 without this, even to some requests that have no body.
    if request.api() != Api::Token {
        headers.insert("content-type", HeaderValue::from_static("application/json"));
    }
    for (name, value) in request.headers() {
        let mut value = HeaderValue::from_str(value).ok()?;
        value.set_sensitive(true);
        headers.insert(HeaderName::from_bytes(name.as_bytes()).ok()?, value);
    }
    Some(headers)
}

fn classify(error: reqwest::Error, base: &str, network: &Network) -> TransportError {
    let host = base.split('/').nth(2).unwrap_or(base);
    let host = match network.proxy_for(base) {
        Some(proxy) => format!("{host} through the proxy {proxy}"),
        None => host.to_owned(),
    };
    let error = error.without_url();
    let (kind, what) = if error.is_connect() && is_tls(&error) {
        (ErrorKind::Tls, format!("TLS with {host} failed"))
    } else if error.is_connect() {
        (ErrorKind::Unreachable, format!("cannot reach {host}"))
    } else if error.is_builder() {
        (ErrorKind::Unsupported, format!("cannot form a request to {host}"))
    } else {
        (ErrorKind::Broken, format!("the connection to {host} broke"))
    };
    TransportError::new(kind, format!("{what}: {}", causes(&error)))
}

fn is_tls(error: &(dyn Error + 'static)) -> bool {
    // `io::Error::source` skips the error that it wraps.
    let wrapped = error.downcast_ref::<std::io::Error>().and_then(std::io::Error::get_ref);
    error.is::<rustls::Error>()
        || wrapped.is_some_and(|wrapped| is_tls(wrapped))
        || error.source().is_some_and(is_tls)
}

/// The innermost cause, which is the one that says what happened.
fn causes(error: &(dyn Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), causes)
}
