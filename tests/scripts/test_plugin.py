"""What the pytest plug-in does, in old and new pytests. It runs against the installed wheel."""

from epp_sandbox import serve

pytest_plugins = ["pytester"]


def test_a_failure_shows_the_refusals_and_the_next_test_starts_clean(pytester):
    pytester.makepyfile("""
        import subprocess

        def test_fails(epp_sandbox):
            epp_sandbox.fault("result", code=2400, command="poll", reason="Out of order")
            subprocess.run([epp_sandbox.program, "poll", "--data-dir", str(epp_sandbox.data_dir)])
            assert False

        def test_is_clean(epp_sandbox):
            assert epp_sandbox.transcript() == []
    """)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(failed=1, passed=1)
    result.stdout.fnmatch_lines(["*epp-sandbox refusals*", "poll:req was refused with 2400: Out of order"])


def test_a_project_that_never_uses_it_is_left_alone(pytester):
    pytester.makepyfile("def test_passes(): pass")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1)
    result.stdout.no_fnmatch_line("*epp_sandbox*Warning*")


def test_the_fixture_starts_with_a_json_log(pytester):
    pytester.makefile(".toml", sandbox='log_format = "json"')
    pytester.makepyfile("""
        import pytest

        @pytest.mark.epp_sandbox(config="sandbox.toml")
        def test_starts(epp_sandbox):
            assert epp_sandbox.queue() == []
    """)
    result = pytester.runpytest_subprocess(timeout=60)
    result.assert_outcomes(passed=1)


WORLD = """
    import subprocess

    import pytest

    @pytest.mark.epp_sandbox(preset=["verisign", "sidn"])
    def test_world(epp_sandbox):
        verisign, sidn = map(epp_sandbox.registry, epp_sandbox.registries)
        assert verisign.port != sidn.port
        epp_sandbox.domain("example.com", "urs-lock")
        assert verisign.queue() and not sidn.queue()
        sidn.advance("400d")
        assert verisign.now()[:10] == sidn.now()[:10]
        for command in ["poll", "queue"]:
            flags = ["--data-dir", str(epp_sandbox.data_dir), "--registry", "verisign"]
            subprocess.run([epp_sandbox.program, command, *flags], check=True)
        verisign.wait_drained()

    def test_plain(epp_sandbox):
        epp_sandbox.domain("domain.example", "delete", purge=True)

    @pytest.mark.epp_sandbox(preset="./mine.toml", demo=False)
    def test_own_preset(epp_sandbox):
        epp_sandbox.create_domain("a.mine")
"""


def test_the_marker_takes_several_presets(pytester):
    pytester.makefile(".toml", mine="[zones.mine]")
    pytester.makepyfile(WORLD)
    result = pytester.runpytest_subprocess(timeout=120)
    result.assert_outcomes(passed=3)


def test_a_running_server_gives_each_test_a_registry_and_is_left_as_it_was(pytester, monkeypatch):
    pytester.makefile(".toml", mine="[zones.mine]")
    pytester.makepyfile(
        WORLD, test_where="def test_it(epp_sandbox): assert '/registries/' in epp_sandbox.admin_url"
    )
    with serve() as shared:
        monkeypatch.setenv("EPP_SANDBOX_ADMIN", shared.admin_url)
        monkeypatch.setenv("EPP_SANDBOX_ADMIN_TOKEN", (shared.data_dir / "admin-token").read_text())

        result = pytester.runpytest_subprocess(timeout=120)

        result.assert_outcomes(passed=4)
        assert [it["name"] for it in shared.call("GET", "/registries")["items"]] == ["default"]
        assert shared.call("GET", "/domains/domain.example")["statuses"] == ["ok"]


def test_a_capture_can_be_applied_and_dropped():
    with serve() as sandbox:
        locked = sandbox.domain("domain.example", "lock")[-1]
        xml = sandbox.call("GET", f"/messages/{locked['id']}")["xml"]
        sandbox.reset()

        sandbox.drop_message(sandbox.replay(xml, apply=True)["id"])

        assert sandbox.queue() == []
        assert "serverUpdateProhibited" in sandbox.call("GET", "/domains/domain.example")["statuses"]
