#!/usr/bin/env bash
# Writes the stores of a new format version into this folder.
# Usage: make.sh VERSION PROGRAM URL, where the URL is of an empty Postgres database.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
version=$1 program=$(realpath "$2") url=$3
cd "$(mktemp -d)"
cat >sandbox.toml <<'END'
clock = { start = 2030-01-01, frozen = true }
services = { allocation-token = true, launch = true, maintenance = true }
zones = { example = {}, test = {}, com = {}, org.phase = "landrush", info.review = ["create"] }
END

start() {
  "$program" serve --config sandbox.toml --epp-listen 127.0.0.1:0 --admin-listen 127.0.0.1:0 "$@" >/dev/null &
  until "$program" health >/dev/null 2>&1; do kill -0 $!; done
}

stop() { kill $! && wait $!; }

send() { echo "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><command>$1</command></epp>" | "$program" send - --registrar "${2:-ClientX}" >/dev/null; }

# What an export does not hold.
finish() {
  "$program" snapshot save kept
  curl -sS --fail --noproxy '*' -X POST -H "Authorization: Bearer $(cat .epp-sandbox/admin-token)" -H 'Idempotency-Key: kept' \
    "$(sed -n 's/.*"admin": "\(.*\)".*/\1/p' .epp-sandbox/ready.json)/api/v1/clock/advance" -d '{"by": "0s"}'
  stop
}

domain="xmlns='urn:ietf:params:xml:ns:domain-1.0'"
change="xmlns='http://www.verisign-grs.com/epp/change-1.0'"
link() { echo "<extension><link xmlns='https://epp-sandbox.example/xmlns/changeLink-1.0'><requestID>$1</requestID></link></extension>"; }

start --demo
"$program" domain urs-suspend signed.example --case urs123
"$program" domain create deleted.example --registrar ClientX --data '{"created_at": "3mo ago"}'
send "<delete><delete $domain><name>deleted.example</name></delete></delete>"
send "<transfer op='request'><transfer $domain><name>other.test</name><authInfo><pw>demo-Other-9bK3sD7uXe5J</pw></authInfo></transfer></transfer>"
for request in emergency normal; do
  send "<create><create $change><requestID>$request</requestID><priority>$request</priority><category>example</category><desc>A launch</desc></create></create>"
  send "<create><create $domain><name>$request.example</name><authInfo><pw>stored-PW1</pw></authInfo></create></create>$(link $request)"
  send "<update><update $domain><name>$request.example</name><add><status s='clientHold'/></add></update></update>$(link $request)"
  send "<update><update $change><requestID>$request</requestID><submit/></update></update>"
done
"$program" account ClientX --balance 100.00
"$program" token add reserved.example abc123
"$program" maintenance add --start 'in 3d' --end 'in 4d'
send "<create><create $domain><name>reviewed.info</name><authInfo><pw>stored-PW1</pw></authInfo></create></create>"
send "<create><create $domain><name>applied.org</name><authInfo><pw>stored-PW1</pw></authInfo></create></create>
  <extension><create xmlns='urn:ietf:params:xml:ns:launch-1.0'><phase>landrush</phase></create></extension>"
echo "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response><result code='1301'><msg>Queued</msg></result>
<msgQ count='1' id='1'><msg>Captured</msg></msgQ></response></epp>" >captured.xml
"$program" replay captured.xml --registrar ClientX
"$program" export | tr -d '\n' | sed 's/  */ /g' >"$here/$version.json"
finish
cp .epp-sandbox/registry.sqlite "$here/$version.sqlite"

start --database "$url"
"$program" import "$here/$version.json"
finish
# With no schema named, the dump loads into whichever one a test has.
pg_dump --inserts --no-owner --no-privileges "$url" | grep -v '^\(--\|SET \|SELECT pg_catalog.set_config\|\\\|$\)' | sed 's/\bpublic\.//' >"$here/$version.postgres.sql"
