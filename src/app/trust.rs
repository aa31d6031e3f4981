//! Certificates from files, and which servers the built-in clients trust.

use std::{io, path::Path, sync::Arc};

use anyhow::{Context, Result, bail};
use tokio_rustls::rustls::{
    self, CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        WebPkiServerVerifier,
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    },
    crypto::{CryptoProvider, ring},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
};

#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds with a C compiler alone")]
pub fn crypto() -> Arc<CryptoProvider> {
    ring::default_provider().into()
}

/// Those in a PEM file, which must hold at least one.
pub fn certificates(file: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let read = CertificateDer::pem_file_iter(file).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let read = read.with_context(|| format!("cannot read the certificate {}", file.display()))?;
    if read.is_empty() {
        bail!("{} holds no PEM certificate", file.display());
    }
    Ok(read)
}

pub fn tls(ca_file: &Path, identity: Option<&Path>) -> Result<Arc<ClientConfig>> {
    trusting(certificates(ca_file)?, identity).with_context(|| format!("cannot trust {}", ca_file.display()))
}

#[cfg(feature = "cli")]
pub fn of_pem(pem: &str, identity: Option<&Path>) -> Result<Arc<ClientConfig>> {
    let listed = CertificateDer::pem_slice_iter(pem.as_bytes()).flatten().collect();
    trusting(listed, identity).context("cannot trust the server's ca.pem")
}

/// Trusts what this system does, or what `SSL_CERT_FILE` and `SSL_CERT_DIR` name.
#[cfg(feature = "cli")]
pub fn system_tls() -> Result<Arc<ClientConfig>> {
    trusting(rustls_native_certs::load_native_certs().certs, None).context("cannot use this system's CAs")
}

fn trusting(listed: Vec<CertificateDer<'static>>, identity: Option<&Path>) -> Result<Arc<ClientConfig>> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(listed.clone());
    let chains = WebPkiServerVerifier::builder_with_provider(roots.into(), crypto()).build();
    let chains = chains.context("there is no certificate")?;
    let builder = ClientConfig::builder_with_provider(crypto())
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(ListedOrIssued { listed, chains }));
    Ok(Arc::new(match identity {
        Some(file) => builder.with_client_auth_cert(
            certificates(file)?,
            PrivateKeyDer::from_pem_file(file).context("--client-cert holds no key")?,
        )?,
        None => builder.with_no_client_auth(),
    }))
}

/// What to change, if a connection failed over the name in the server's certificate.
pub fn hint(error: &anyhow::Error) -> &'static str {
    match error.downcast_ref::<io::Error>().and_then(|error| error.get_ref()?.downcast_ref()) {
        Some(rustls::Error::InvalidCertificate(CertificateError::NotValidForNameContext { .. })) => {
            "; give that name with --epp NAME:PORT"
        }
        _ => "",
    }
}

/// Takes a certificate that is itself in the CA file, as well as one issued under those that are.
/// rustls alone refuses the self-signed kind that `openssl req -x509` makes, since it is marked as a CA.
#[derive(Debug)]
struct ListedOrIssued {
    listed: Vec<CertificateDer<'static>>,
    chains: Arc<WebPkiServerVerifier>,
}

impl ServerCertVerifier for ListedOrIssued {
    fn verify_server_cert(
        &self,
        cert: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        match self.listed.iter().any(|listed| listed == cert) {
            true => Ok(ServerCertVerified::assertion()),
            false => self.chains.verify_server_cert(cert, intermediates, name, ocsp, now),
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.chains.verify_tls12_signature(message, cert, signed)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        self.chains.verify_tls13_signature(message, cert, signed)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.chains.supported_verify_schemes()
    }
}
