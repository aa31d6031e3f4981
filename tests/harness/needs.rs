//! What some tests need besides Rust, and where it is found.

use std::{
    env::var_os,
    path::{Path, PathBuf},
    process::Command,
    sync::OnceLock,
};

#[derive(Clone, Copy)]
pub enum Need {
    Postgres,
    Cluster,
    SmallDisk,
    Schemas,
    Python,
    PythonTools,
    NetEpp,
    InstantEpp,
    Browser,
    Shell,
    OpenSsl,
    PgBouncer,
    Nginx,
    Dns,
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The folder with the RFCs' `xsd/` and `examples/`.
pub fn spec() -> PathBuf {
    var_os("EPP_TEST_SPEC").map_or_else(|| project("../shared/spec"), PathBuf::from)
}

/// An RFC's example, if the folder is there.
pub fn find_example(name: &str) -> Option<String> {
    outside(&format!("examples/{name}.xml"))
}

/// A frame of a real registry, from other projects' test data, if the folder is there.
pub fn find_capture(name: &str) -> Option<String> {
    outside(&format!("examples-registries/{name}.xml"))
}

pub fn outside(path: &str) -> Option<String> {
    Need::Schemas.is_met().then(|| std::fs::read_to_string(spec().join(path)).expect(path))
}

pub fn captured(name: &str) -> String {
    find_capture(name).expect("the test must need Schemas")
}

pub fn example(name: &str) -> String {
    find_example(name).expect("the test must need Schemas")
}

fn runs(program: &str, arguments: &[&str]) -> bool {
    Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
}

impl Need {
    pub fn what(self) -> &'static str {
        match self {
            Self::Postgres => "a Postgres URL in EPP_TEST_POSTGRES",
            Self::Cluster => "a Postgres to restart, in EPP_TEST_CLUSTER and EPP_TEST_CLUSTER_CTL",
            Self::SmallDisk => "a small file system in EPP_TEST_SMALL_DISK",
            Self::Schemas => "xmllint, and the schemas in EPP_TEST_SPEC",
            Self::Python => "python3",
            Self::PythonTools => "the Python packages of tests/requirements.txt",
            Self::NetEpp => "Perl's Net::EPP",
            Self::InstantEpp => "the built instant-epp adapter in EPP_TEST_INSTANT_EPP",
            Self::Browser => "Chromium in EPP_TEST_CHROMIUM",
            Self::Shell => "bash and curl",
            Self::OpenSsl => "openssl",
            Self::PgBouncer => "pgbouncer",
            Self::Nginx => "nginx",
            Self::Dns => "named-checkzone, dig and nsd",
        }
    }

    pub fn is_met(self) -> bool {
        static KNOWN: [OnceLock<bool>; 16] = [const { OnceLock::new() }; 16];
        *KNOWN[self as usize].get_or_init(|| match self {
            Self::Postgres => var_os("EPP_TEST_POSTGRES").is_some(),
            Self::Cluster => var_os("EPP_TEST_CLUSTER").and(var_os("EPP_TEST_CLUSTER_CTL")).is_some(),
            Self::SmallDisk => var_os("EPP_TEST_SMALL_DISK").is_some(),
            Self::Schemas => spec().join("xsd/all.xsd").exists() && runs("xmllint", &["--version"]),
            Self::Python => runs("python3", &["-c", "import sys, ssl; assert sys.version_info >= (3, 10)"]),
            Self::PythonTools => {
                let modules = "'idna', 'pyepp', 'epptools', 'pytest', 'schemathesis', 'playwright'";
                runs(
                    "python3",
                    &[
                        "-c",
                        &format!("import importlib.util as u; assert all(map(u.find_spec, [{modules}]))"),
                    ],
                )
            }
            Self::NetEpp => runs("perl", &["-MNet::EPP::Simple", "-e1"]),
            Self::InstantEpp => var_os("EPP_TEST_INSTANT_EPP").is_some(),
            Self::Browser => var_os("EPP_TEST_CHROMIUM").is_some(),
            Self::Shell => runs("bash", &["-c", "curl --version"]),
            Self::PgBouncer => runs("pgbouncer", &["--version"]),
            Self::Nginx => runs("nginx", &["-v"]),
            Self::Dns => ["named-checkzone", "dig", "nsd"].iter().all(|program| runs(program, &["-v"])),
            Self::OpenSsl => runs("openssl", &["version"]),
        })
    }
}
