//! Offering a simulated tenant over HTTP, on loopback only.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::IntoResponse;
use tokio::net::TcpListener;
use zia_transport::{Api, Method, Request, Response};

use crate::Sim;
use crate::auth::Entrance;

const PREFIXES: [(&str, Api, Entrance); 4] = [
    ("/api/v1", Api::Zia, Entrance::Legacy),
    ("/zia/api/v1", Api::Zia, Entrance::OneApi),
    ("/ziam/admin/api/v1", Api::Identity, Entrance::OneApi),
    ("/oauth2/v1/token", Api::Token, Entrance::OneApi),
];

/// A [`Sim`] behind a loopback port, with both path prefixes, the token endpoint, and
/// `GET /_sim/stats`. Every API request needs [`credentials`](crate::credentials).
#[derive(Debug)]
pub struct Server {
    sim: Sim,
    listener: TcpListener,
    address: SocketAddr,
}

impl Server {
    /// Takes `port`, or any free one for 0.
    ///
    /// # Errors
    ///
    /// If the port is taken.
    pub async fn bind(sim: Sim, port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await?;
        Ok(Self { sim, address: listener.local_addr()?, listener })
    }

    /// The server's scheme, host and port.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Serves until it is dropped.
    ///
    /// # Errors
    ///
    /// If the socket fails.
    pub async fn run(self) -> io::Result<()> {
        axum::serve(self.listener, axum::Router::new().fallback(answer).with_state(self.sim)).await
    }
}

async fn answer(
    State(sim): State<Sim>,
    method: axum::http::Method,
    uri: Uri,
    headers: HeaderMap,
    body: Bytes,
) -> axum::response::Response {
    if uri.path() == "/_sim/stats" {
        return to_http(
            &Response::new(200).with_json(&serde_json::to_value(sim.stats()).unwrap_or_default()),
        );
    }
    let Some(method) = [Method::Get, Method::Post, Method::Put, Method::Delete]
        .into_iter()
        .find(|known| known.as_str() == method.as_str())
    else {
        return StatusCode::METHOD_NOT_ALLOWED.into_response();
    };
    let path = uri.path();
    let Some((path, api, entrance)) = PREFIXES
        .iter()
        .find_map(|(prefix, api, entrance)| Some((path.strip_prefix(prefix)?, *api, *entrance)))
    else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let mut request = Request::new(method, path).with_api(api).with_body(body);
    for (name, value) in form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()) {
        request = request.with_query(name, value);
    }
    for (name, value) in &headers {
        request = request.with_header(name.as_str(), String::from_utf8_lossy(value.as_bytes()));
    }
    match sim.answer(&request, entrance).await {
        Ok(response) => to_http(&response),
        // A body that fails makes the server hang up.
        Err(error) => Body::from_stream(futures_util::stream::iter([Err::<Bytes, _>(error)])).into_response(),
    }
}

fn to_http(response: &Response) -> axum::response::Response {
    let mut builder = axum::http::Response::builder().status(response.status());
    for (name, value) in response.headers() {
        builder = builder.header(name, value);
    }
    builder
        .body(Body::from(response.body().to_vec()))
        .unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}
