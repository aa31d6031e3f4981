"""The Python package's calls."""

import subprocess

CHECK = """<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command><check>
<check xmlns="urn:ietf:params:xml:ns:domain-1.0"><name>free.example</name></check></check></command></epp>"""


def test_a_loaded_portfolio_is_billed_at_the_new_price(epp_sandbox):
    epp_sandbox.load("Domain,Expires\nmine.net,in 10 days\n")
    epp_sandbox.set_balance("ClientX", "50.00")
    epp_sandbox.change_zone("net", prices={"renew": "14.00"}, at="in 5d")

    epp_sandbox.advance("11d")

    assert [it["amount"] for it in epp_sandbox.ledger(since="5d ago")] == ["-14.00"]


def test_a_transfer_runs_as_a_registrar(epp_sandbox):
    epp_sandbox.change_registrar("ClientY", profile={"on_transfer": "approve"})
    code = epp_sandbox.offer("in.example")

    epp_sandbox.domain("in.example", "transfer", as_registrar="ClientX", auth_info=code)

    assert epp_sandbox.read("domain", "in.example")["registrar"] == "ClientX"


def test_state_is_kept_and_restored(epp_sandbox):
    epp_sandbox.save_snapshot("before")
    epp_sandbox.create_host("ns.far.net")
    export = epp_sandbox.export_state()

    epp_sandbox.restore_snapshot("before")
    assert epp_sandbox.objects("host", q="far") == []
    epp_sandbox.import_state(export)

    assert epp_sandbox.history("host", "ns.far.net")[0]["operation"] == "create"


def test_events_faults_and_lists_are_set_and_removed(epp_sandbox):
    epp_sandbox.remove_maintenance(epp_sandbox.add_maintenance("in 1h", "in 2h", outage=True))
    epp_sandbox.remove_fault(epp_sandbox.fault("refuse")["id"])

    assert epp_sandbox.maintenance() == epp_sandbox.faults() == []
    assert epp_sandbox.replace_list("example", "premium", "jewel,800\n") == 1
    assert "domain.example. IN NS" in epp_sandbox.zone_file("example")


def test_a_run_gives_its_report_at_its_end(epp_sandbox):
    run = epp_sandbox.start_run(cases=["urs-lock"])

    assert epp_sandbox.end_run(run["id"])["summary"]["fail"] == 1


def test_a_log_is_compared_and_learned_from(epp_sandbox):
    send = [epp_sandbox.program, "send", "-", "--data-dir", str(epp_sandbox.data_dir)]
    answer = subprocess.run(send, input=CHECK, text=True, capture_output=True, check=True).stdout
    log = CHECK + answer.replace("Command completed successfully", "Fine")

    assert epp_sandbox.compare_log(log)["summary"]["differed"] == 1
    assert "Fine" in epp_sandbox.learn_preset(log)
