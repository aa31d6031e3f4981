"""What the pytest plug-in does for a test that fails. It runs against the installed wheel."""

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
