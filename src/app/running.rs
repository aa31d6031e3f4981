//! Starting and stopping a whole server.

use std::{net::SocketAddr, sync::Arc};

use anyhow::Result;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use super::{
    api::{
        addresses::{RDAP, Reached},
        catalog::Catalog,
        root,
    },
    data_dir::{DataDir, Ready},
    registries::{
        group::{GRACE, Group},
        plan::Plan,
        ports::{bind, bind_all, reachable},
        served::{Common, Served},
    },
    settings::Settings,
    tls, unused,
};
use crate::admin::{self, Access};

pub struct Running {
    pub ready: Ready,
    /// The first registry's.
    pub epp: SocketAddr,
    /// What the console exchanges, once, for the token.
    pub sign_in_code: String,
    catalog: Arc<Catalog>,
    stopping: CancellationToken,
    tasks: TaskTracker,
    dir: DataDir,
}

impl Running {
    pub async fn start(settings: Settings) -> Result<Self> {
        let server = settings.server.clone();
        let plan = Plan::new(settings, None)?;
        let sockets = bind_all(&plan.settings)?;
        let listener = bind(server.admin_listen, "the admin API", "--admin-listen")?;
        let dir = DataDir::lock(&server.data_dir)?;
        let tls::Identity { acceptor, ca_file, ca_pem } = tls::identity(&server.tls, &dir)?;
        let admin_token = dir.admin_token(server.admin_token.as_deref())?;

        let (stopping, tasks) = (CancellationToken::new(), TaskTracker::new());
        let common = Common {
            tls: acceptor,
            data_dir: dir.file(""),
            allows_default_passwords: server.allow_default_passwords,
            stopping: stopping.clone(),
        };
        let group = Box::pin(Group::start(plan, sockets, &common)).await?;
        for warning in unused::of_server(&server) {
            tracing::warn!("{warning}");
        }

        let reached = Reached { admin: listener.local_addr()?, authority: None };
        let addresses = |served: &Served| (served.name.clone(), reached.addresses(&served.name, served));
        let ((_, first), epp) = (addresses(&group.members[0]), reachable(group.members[0].epp));
        let ready = Ready {
            epp: first.epp,
            epp_plain: first.epp_plain,
            admin: reached.root(),
            rdap: group.members.iter().any(|it| it.rdap).then(|| format!("{}{RDAP}/", reached.root())),
            ca_file,
            admin_token: admin_token.clone(),
            registries: group.members.iter().map(addresses).collect(),
        };
        let sign_in_code = hex::encode(rand::random::<[u8; 16]>());
        let access = Access { token: admin_token, sign_in_code: Some(sign_in_code.clone()).into(), ca_pem };
        let catalog = Arc::new(Catalog::new(group, &server, reached.admin, access.into(), common));
        let router = root::router(catalog.clone(), server.limits.clone(), tasks.clone());
        tasks.spawn(admin::listen(listener, router, server.limits, stopping.clone(), tasks.clone()));

        dir.announce(&ready)?;
        Ok(Self { ready, epp, sign_in_code, catalog, stopping, tasks, dir })
    }

    /// The configured ones, of which there is at least one.
    pub fn registries(&self) -> &[Served] {
        &self.catalog.configured.group.members
    }

    /// Stops accepting, and lets the commands under way finish and be answered.
    pub async fn stop(self) {
        self.dir.withdraw();
        self.stopping.cancel();
        self.tasks.close();
        let finished = async {
            self.tasks.wait().await;
            self.catalog.stop().await;
        };
        if tokio::time::timeout(GRACE, finished).await.is_err() {
            tracing::warn!("stopped with requests still under way");
        }
    }
}
