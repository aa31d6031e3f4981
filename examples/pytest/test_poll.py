import json
import subprocess

import pytest
from epp_sandbox import SandboxError


def drain(sandbox):
    """Stands in for your own client: polls and acks over EPP."""
    command = [sandbox.program, "poll", "--json", "--data-dir", str(sandbox.data_dir)]
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def test_a_urs_lock_arrives_as_before_and_after(epp_sandbox):
    epp_sandbox.domain("domain.example", "urs-lock", case={"type": "urs", "id": "urs123"})

    before, after = drain(epp_sandbox)

    epp_sandbox.wait_drained("ClientX")
    assert (before["state"], before["statuses"]) == ("before", ["ok"])
    assert (after["state"], after["case_id"]) == ("after", "urs123")
    assert "serverUpdateProhibited" in after["statuses"]


def test_an_expiring_domain_is_renewed(epp_sandbox):
    epp_sandbox.advance("31d")

    renewals = [(message["name"], message["operation"]) for message in drain(epp_sandbox)]

    assert renewals == [("expiring.example", "autoRenew")] * 2


def test_a_wait_says_what_it_saw(epp_sandbox):
    message, _ = epp_sandbox.domain("domain.example", "lock")

    with pytest.raises(SandboxError, match="never delivered"):
        epp_sandbox.wait_acked(message["id"], timeout=0)

    drain(epp_sandbox)
    assert epp_sandbox.delivery(message["id"]) == "acked"
    assert epp_sandbox.wait_sent(command="poll:ack", object="domain.example")["code"] == 1000


def test_a_list_that_ignores_the_traffic_falls_behind(epp_sandbox):
    domains = epp_sandbox.call("GET", "/domains?registrar=ClientX")["items"]
    export = "domain,expires\n" + "".join(f"{it['name']},{it['expires_at']}\n" for it in domains)
    assert epp_sandbox.diff(export) == []

    epp_sandbox.traffic(count=30, seed=7)

    differences = epp_sandbox.diff(export)
    assert differences and all(it["message"]["delivery"] == "queued" for it in differences)


@pytest.mark.epp_sandbox(preset="switch")
def test_switch_reports_a_cds_event(epp_sandbox):
    epp_sandbox.create_domain("mine.ch")
    epp_sandbox.domain("mine.ch", "cds-initialize")

    assert drain(epp_sandbox)[-1]["reason"] == "DNSSEC initialized"
