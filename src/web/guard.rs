//! Only the page itself may ask. Any site that the user visits can make the browser send a request here,
//! and by pointing a name of its own at this address can even read the answer.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

const HEADERS: [(HeaderName, &str); 3] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; img-src data:; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

fn is_from_own_page(headers: &HeaderMap, port: u16) -> bool {
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
    // A browser leaves the usual port out.
    let is_own = |host: &&str| {
        matches!(
            host.strip_suffix(&format!(":{port}")).or((port == 80).then_some(host)),
            Some("127.0.0.1" | "localhost")
        )
    };
    let host = text(header::HOST).filter(is_own);
    host.is_some() && text(header::ORIGIN).is_none_or(|origin| origin.strip_prefix("http://") == host)
}

pub(super) async fn admit(State(port): State<u16>, request: Request, next: Next) -> Response {
    if !is_from_own_page(request.headers(), port) {
        return (StatusCode::FORBIDDEN, "Sortal answers only its own page, on this machine").into_response();
    }
    let mut response = next.run(request).await;
    response.headers_mut().extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
