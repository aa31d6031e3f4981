//! The listener's certificate, generated or configured, and its view of client certificates.

use std::{path::PathBuf, sync::Arc};

use anyhow::{Context, Result};
use chrono::Datelike;
use rcgen::{
    BasicConstraints, CertificateParams, DnType, ExtendedKeyUsagePurpose, IsCa, Issuer, KeyPair,
    KeyUsagePurpose,
};
use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        self, CertificateError, DigitallySignedStruct, DistinguishedName, ServerConfig, SignatureScheme,
        client::danger::HandshakeSignatureValid,
        crypto::{WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key},
        pki_types::{CertificateDer, PrivateKeyDer, UnixTime, pem::PemObject},
        server::danger::{ClientCertVerified, ClientCertVerifier},
    },
};

use super::{
    config::Tls,
    data_dir::DataDir,
    trust::{certificates, crypto},
};
use crate::model::{
    registrar::Fingerprint,
    value::time::{Span, Time},
};

/// What the EPP listeners show, and what their clients should trust.
pub struct Identity {
    pub acceptor: TlsAcceptor,
    pub ca_file: PathBuf,
    /// The certificates of that file alone, since it may hold a key too.
    pub ca_pem: String,
}

pub fn identity(settings: &Tls, dir: &DataDir) -> Result<Identity> {
    let (cert, key, ca) = match (&settings.cert, &settings.key) {
        (Some(cert), Some(key)) => (cert.clone(), key.clone(), settings.ca.as_ref().unwrap_or(cert).clone()),
        _ => {
            generate(&settings.names, dir).context("cannot make the TLS certificate")?;
            (dir.file("cert.pem"), dir.file("key.pem"), dir.file("ca.pem"))
        }
    };
    let chain = certificates(&cert)?;
    let private = PrivateKeyDer::from_pem_file(&key)
        .with_context(|| format!("cannot read the key {}", key.display()))?;
    let block = |der: &CertificateDer| pem::Pem::new("CERTIFICATE", der.to_vec());
    let blocks: Vec<_> = certificates(&ca).as_ref().unwrap_or(&chain).iter().map(block).collect();
    let ca_pem =
        pem::encode_many_config(&blocks, pem::EncodeConfig::new().set_line_ending(pem::LineEnding::LF));
    let provider = crypto();
    let config = ServerConfig::builder_with_provider(provider.clone())
        .with_safe_default_protocol_versions()?
        .with_client_cert_verifier(Arc::new(AnyClient(provider.signature_verification_algorithms)))
        .with_single_cert(chain, private)
        .with_context(|| format!("cannot use {} with the key {}", cert.display(), key.display()))?;
    Ok(Identity { acceptor: Arc::new(config).into(), ca_file: std::path::absolute(ca)?, ca_pem })
}

fn params(names: Vec<String>, common_name: &str, months: u32) -> Result<CertificateParams> {
    let day = |time: Time| -> Result<_> {
        let date = time.date();
        Ok(rcgen::date_time_ymd(date.year(), date.month().try_into()?, date.day().try_into()?))
    };
    let mut params = CertificateParams::new(names)?;
    params.distinguished_name.push(DnType::CommonName, common_name);
    params.not_before = day(Time::real().minus(Span::days(1)))?;
    params.not_after = day(Time::real().plus_months(months))?;
    Ok(params)
}

/// P-256 is the one curve that every TLS 1.2 client offers.
fn new_key() -> Result<KeyPair> {
    Ok(KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256)?)
}

/// The CA is made once, so that clients keep trusting it. The certificate under it is cheap to
/// make, so it is new at each start and never out of date.
fn generate(extra_names: &[String], dir: &DataDir) -> Result<()> {
    let mut authority = params(Vec::new(), "epp-sandbox CA", 30 * 12)?;
    authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    authority.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
    let authority_key = match (dir.read("ca-key.pem")?, dir.read("ca.pem")?) {
        (Some(key), Some(cert)) if !key.is_empty() && !cert.is_empty() => KeyPair::from_pem(&key)?,
        _ => {
            let key = new_key()?;
            dir.write("ca-key.pem", &key.serialize_pem())?;
            dir.write("ca.pem", &authority.self_signed(&key)?.pem())?;
            key
        }
    };
    let names =
        ["localhost", "127.0.0.1", "::1"].map(str::to_owned).into_iter().chain(extra_names.iter().cloned());
    // Apple's platforms refuse a server certificate that is valid for over 825 days.
    let mut leaf = params(names.collect(), "localhost", 26)?;
    leaf.use_authority_key_identifier_extension = true;
    leaf.is_ca = IsCa::ExplicitNoCa;
    leaf.key_usages = vec![KeyUsagePurpose::DigitalSignature];
    leaf.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
    let key = new_key()?;
    dir.write("key.pem", &key.serialize_pem())?;
    dir.write("cert.pem", &leaf.signed_by(&key, &Issuer::new(authority, authority_key))?.pem())
}

/// A new client certificate and its key, in PEM. It signs itself, since login knows it by its fingerprint.
pub fn client_identity(registrar: &str) -> Result<(String, String, Fingerprint)> {
    let (mut params, key) = (params(Vec::new(), registrar, 10 * 12)?, new_key()?);
    params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
    params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ClientAuth];
    let cert = params.self_signed(&key)?;
    Ok((cert.pem(), key.serialize_pem(), Fingerprint::of(cert.der())))
}

/// Takes any client certificate or none, once the client has proved that it holds the key. Whether
/// it is the right one is decided at login, by its fingerprint.
///
/// The key is read with x509-parser because rustls' own helpers refuse the version 1
/// certificates that older `openssl x509 -req` makes.
#[derive(Debug)]
struct AnyClient(WebPkiSupportedAlgorithms);

fn public_key<'a>(
    cert: &'a CertificateDer<'_>,
) -> Result<x509_parser::x509::SubjectPublicKeyInfo<'a>, rustls::Error> {
    let (_, parsed) = x509_parser::parse_x509_certificate(cert).map_err(|_| CertificateError::BadEncoding)?;
    Ok(parsed.tbs_certificate.subject_pki)
}

impl ClientCertVerifier for AnyClient {
    fn client_auth_mandatory(&self) -> bool {
        false
    }

    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        _: &CertificateDer<'_>,
        _: &[CertificateDer<'_>],
        _: UnixTime,
    ) -> Result<ClientCertVerified, rustls::Error> {
        Ok(ClientCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        let key = public_key(cert)?.subject_public_key.data;
        let mut algorithms = self
            .0
            .mapping
            .iter()
            .filter(|(scheme, _)| *scheme == signed.scheme)
            .flat_map(|(_, algorithms)| *algorithms);
        match algorithms
            .any(|algorithm| algorithm.verify_signature(&key, message, signed.signature()).is_ok())
        {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => Err(CertificateError::BadSignature.into()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        cert: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature_with_raw_key(message, &public_key(cert)?.raw.into(), signed, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
