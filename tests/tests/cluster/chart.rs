use std::process::Command;

use captchapool_crds::parse_manifest;
use captchapool_tests::cluster::OPERATOR_NAMESPACE;
use captchapool_tests::{run, search_path, spec_cases};

use crate::*;

#[test]
fn the_checked_in_crd_is_the_one_that_the_types_generate() {
    let checked_in = std::fs::read_to_string(in_repo("charts/captchapool/files/crd.yaml")).unwrap();
    assert!(
        checked_in == captchapool_crds::definition_yaml().unwrap(),
        "run `make crd`"
    );
}

#[test]
fn the_chart_renders_everything_and_refuses_a_misspelt_value() {
    let helm = |line: &str| {
        run(Command::new("helm")
            .env("PATH", search_path())
            .args(line.split(' '))
            .arg(in_repo("charts/captchapool")))
    };
    helm("lint --strict").ok();
    let rendered = helm("template --set serviceMonitor.enabled=true,prometheusRule.enabled=true,dashboards.enabled=true").ok();
    for kind in [
        "NetworkPolicy",
        "PodDisruptionBudget",
        "ServiceMonitor",
        "PodMonitor",
        "PrometheusRule",
        "ConfigMap",
    ] {
        assert!(rendered.contains(&format!("\nkind: {kind}\n")), "{kind}");
    }
    for program in ["generator", "gateway", "listener"] {
        let selector = format!("app.kubernetes.io/name: captchapool-{program}\n");
        assert!(rendered.contains(&selector), "nothing scrapes a {program}");
    }
    helm("template --set maxGpus=1").fails(1, "maxGpus");
}

pub fn the_api_server_refuses_exactly_what_the_generator_does(cluster: &mut Cluster) {
    let tenant = ScopedTenant::new(cluster, "validation");
    let path = tenant.path("captchapools?dryRun=All&fieldValidation=Strict");
    let mut disputed = Vec::new();
    for (spec, _) in spec_cases::all() {
        let manifest = spec_cases::manifest("test", spec);
        match (
            cluster.api.post(&path, &manifest),
            parse_manifest(manifest.to_string().as_bytes()),
        ) {
            (Ok(defaulted), Ok(pool)) => assert_eq!(
                parse_manifest(defaulted.to_string().as_bytes())
                    .unwrap()
                    .spec,
                pool.spec
            ),
            (Err(_), Err(_)) => {}
            (server, generator) => {
                disputed.push((manifest["spec"].to_string(), server.err(), generator.err()))
            }
        }
    }
    assert!(disputed.is_empty(), "{disputed:#?}");
    let designs =
        "alphanumeric pauses math character categories digits telephone spoken-repeat grid";
    for example in ["default", "paper", "gateway"]
        .into_iter()
        .chain(designs.split(' '))
    {
        run(cluster
            .command("kubectl apply --dry-run=server -f")
            .arg(in_repo(&format!("examples/{example}.yaml"))))
        .ok();
    }
    assert!(
        cluster
            .run("kubectl explain captchapool.spec.perturbation.epsilon")
            .ok()
            .contains("16-bit units")
    );
}

pub fn an_upgrade_brings_the_crd_and_an_unreadable_pool_stops_no_other(cluster: &mut Cluster) {
    // A later chart, whose CRD admits a design that this operator has never heard of.
    let later = cluster.folder.join("later-chart");
    run(Command::new("cp")
        .arg("-r")
        .arg(in_repo("charts/captchapool"))
        .arg(&later))
    .ok();
    let crd = std::fs::read_to_string(later.join("files/crd.yaml")).unwrap();
    let line = crd
        .lines()
        .find(|line| line.trim() == "- Sentence")
        .unwrap();
    std::fs::write(
        later.join("files/crd.yaml"),
        crd.replace(
            line,
            &format!("{line}\n{}", line.replace("Sentence", "Riddle")),
        ),
    )
    .unwrap();
    cluster.install(&later, chart_values());

    let tenant = ScopedTenant::new(cluster, "upgrade");
    let riddle = tenant.manifest("riddle", json!({"challenge": {"design": "Riddle"}}));
    wait_for("the new CRD", 30, || {
        cluster.api.post(&tenant.path("captchapools"), &riddle).ok()
    });
    tenant.wait_for_reason("riddle", "InvalidSpec", "Riddle");
    tenant.create_stocked("plain", 2, json!({}));
    tenant.wait_until_ready("plain");
    assert!(
        tenant
            .kubectl("captchapool status")
            .ok()
            .contains("InvalidSpec")
    );
}

pub fn chosen_namespaces_need_no_cluster_role_and_uninstalling_keeps_the_pools(
    cluster: &mut Cluster,
) {
    let tenants =
        ["chosen-a", "chosen-b", "passed-over"].map(|name| ScopedTenant::new(cluster, name));
    tenants[0].create_stocked("pool", 2, json!({}));
    cluster.uninstall();
    assert!(tenants[0].pool("pool").is_some());

    cluster.install(
        &in_repo("charts/captchapool"),
        json!({"replicaCount": 1, "watchNamespaces": ["chosen-a", "chosen-b"]}),
    );
    tenants[2].create("pool", json!({}));
    tenants[1].create("pool", json!({"size": 1}));
    tenants[0].wait_until_ready("pool");
    tenants[1].wait_until_ready("pool");
    assert_eq!(
        tenants[2].pool("pool").unwrap()["status"]["observedGeneration"],
        -1
    );
    let account = format!("--as=system:serviceaccount:{OPERATOR_NAMESPACE}:captchapool");
    assert_eq!(
        tenants[2]
            .kubectl(&format!("auth can-i get secrets {account}"))
            .stdout,
        "no\n"
    );
    assert_eq!(
        tenants[0]
            .kubectl(&format!("auth can-i list secrets {account}"))
            .stdout,
        "no\n"
    );
}
