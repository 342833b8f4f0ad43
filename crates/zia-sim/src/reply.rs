//! The service's stock replies.

use serde_json::{Value, json};
use zia_transport::Response;

/// A handler's reply. The error side lets a refusal leave early with `?`.
pub(crate) type Reply = Result<Response, Response>;

pub(crate) fn ok(body: impl Into<Value>) -> Reply {
    Ok(Response::new(200).with_json(&body.into()))
}

pub(crate) fn error(status: u16, code: &str, message: &str) -> Response {
    Response::new(status).with_json(&json!({ "code": code, "message": message }))
}

pub(crate) fn invalid(message: &str) -> Response {
    error(400, "INVALID_INPUT_ARGUMENT", message)
}

pub(crate) fn not_found() -> Response {
    error(404, "RESOURCE_NOT_FOUND", "Resource does not exist")
}

pub(crate) fn too_many(limit: &str, seconds: u64) -> Response {
    let body = json!({ "message": format!("Rate Limit ({limit}) exceeded"), "Retry-After": format!("{seconds} seconds") });
    Response::new(429).with_header("retry-after", seconds.to_string()).with_json(&body)
}

pub(crate) fn one_api_only() -> Response {
    Response::new(200)
        .with_header("content-type", "text/plain")
        .with_body("This endpoint is available only through Zscaler OneAPI.")
}

pub(crate) fn ensure(holds: bool, refusal: impl FnOnce() -> Response) -> Result<(), Response> {
    if holds { Ok(()) } else { Err(refusal()) }
}
