//! A server on loopback that stands where a company's proxy or TLS inspection would.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::Served;

/// A company CA, and a certificate from it for this machine.
pub(crate) struct Authority {
    pub(crate) pem: String,
    config: Arc<ServerConfig>,
}

impl Authority {
    pub(crate) fn new() -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, "Sample CA");
        let authority = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
        let key = KeyPair::generate().unwrap();
        let leaf =
            CertificateParams::new(["127.0.0.1".to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth();
        let config =
            config.with_single_cert(vec![leaf.der().clone()], key.serialize_der().try_into().unwrap());
        Self { pem: authority.pem(), config: Arc::new(config.unwrap()) }
    }
}

/// A request as it came over the wire.
#[derive(Clone, Debug)]
pub(crate) struct Seen {
    pub(crate) line: String,
    pub(crate) headers: Vec<String>,
    pub(crate) body: String,
}

impl Seen {
    fn read(stream: &mut impl Read) -> io::Result<Self> {
        let mut reader = BufReader::new(stream);
        let mut head = (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
        let line = head.next().ok_or(io::ErrorKind::UnexpectedEof)?;
        let mut seen = Self { line, headers: head.collect(), body: String::new() };
        let length = seen.header("content-length").map_or(0, |length| length.parse().unwrap());
        reader.take(length).read_to_string(&mut seen.body)?;
        Ok(seen)
    }

    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        let mut pairs = self.headers.iter().filter_map(|header| header.split_once(": "));
        pairs.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// What the server at `url` answers to it.
    pub(crate) fn relay(&self, url: &str) -> Vec<u8> {
        let head = [self.line.as_str(), "connection: close", &self.headers.join("\r\n")].join("\r\n");
        exchange(url, format!("{head}\r\n\r\n{}", self.body).as_bytes())
    }
}

pub(super) fn exchange(url: &str, request: &[u8]) -> Vec<u8> {
    let (mut stream, mut reply) =
        (TcpStream::connect(url.trim_start_matches("http://")).unwrap(), Vec::new());
    stream.write_all(request).and_then(|()| stream.read_to_end(&mut reply)).unwrap();
    reply
}

/// `head` is a status, perhaps followed by lines of headers.
pub(crate) fn reply(head: &str, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 {head}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}

type Answer = dyn Fn(&Seen) -> Vec<u8> + Send + Sync;

/// It speaks plain HTTP, and with an [`Authority`] also TLS, directly or inside a `CONNECT`.
#[derive(Clone)]
pub(crate) struct Front {
    pub(crate) address: String,
    seen: Arc<Mutex<Vec<Seen>>>,
    tls: Option<Arc<ServerConfig>>,
    answer: Arc<Answer>,
}

impl Front {
    pub(crate) fn start(
        tls: Option<&Authority>,
        answer: impl Fn(&Seen) -> Vec<u8> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, tls) =
            (listener.local_addr().unwrap().to_string(), tls.map(|tls| Arc::clone(&tls.config)));
        let front = Self { address, seen: Arc::default(), tls, answer: Arc::new(answer) };
        let server = front.clone();
        std::thread::spawn(move || {
            for (stream, server) in listener.incoming().flatten().zip(std::iter::repeat(server)) {
                std::thread::spawn(move || server.serve(stream));
            }
        });
        front
    }

    pub(crate) fn before(served: &Served, tls: Option<&Authority>) -> Self {
        let url = served.url().to_owned();
        Self::start(tls, move |seen| seen.relay(&url))
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub(crate) fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }

    fn serve(&self, mut stream: TcpStream) -> io::Result<()> {
        const TLS_HANDSHAKE: u8 = 0x16;
        let mut first = [0];
        stream.peek(&mut first)?;
        if let (Some(config), [TLS_HANDSHAKE]) = (&self.tls, first) {
            let connection = ServerConnection::new(Arc::clone(config)).unwrap();
            return self.answer_one(&mut StreamOwned::new(connection, stream)).map(drop);
        }
        if self.answer_one(&mut stream)? { self.serve(stream) } else { Ok(()) }
    }

    /// Returns whether the request opened a tunnel.
    fn answer_one(&self, stream: &mut (impl Read + Write)) -> io::Result<bool> {
        let seen = Seen::read(stream)?;
        self.seen.lock().unwrap().push(seen.clone());
        let is_tunnel = seen.line.starts_with("CONNECT");
        stream.write_all(&if is_tunnel {
            b"HTTP/1.1 200 OK\r\n\r\n".to_vec()
        } else {
            (self.answer)(&seen)
        })?;
        stream.flush().map(|()| is_tunnel)
    }
}
