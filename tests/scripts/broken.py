"""The reference adapter with one fault, which the first argument names."""

import codecs
import contextlib
import json
import os
import re
import struct
import sys
import threading
import xml.etree.ElementTree as ET
from datetime import datetime
from pathlib import Path

import reference

FAULT = sys.argv[1]

# What a careless reader insists on finding in the text of each message.
EXPECTS = {
    "needs-a-reason": rb"<changePoll:reason",
    "needs-change-data": rb"changeData",
    "needs-res-data": rb"<resData>",
    "needs-an-extension": rb"<extension>",
    "needs-a-creation-date": rb"crDate",
    "needs-a-state": rb'state="',
    "needs-one-extension": rb"<extension><changePoll:.*</changePoll:changeData></extension>",
    "needs-local-namespaces": rb"<domain:\w+ xmlns:domain",
    "needs-adjacent-elements": rb"<response><result",
    "needs-a-domain": rb"<domain:",
}


class Session(reference.Session):
    def read(self, length):
        return self.socket.recv(length) if FAULT == "trusts-recv" else super().read(length)

    def read_frame(self):
        if FAULT == "reads-once":
            return self.socket.recv(1 << 20)[struct.calcsize(">I") :]
        frame = super().read_frame()
        if FAULT == "refuses-a-bom" and frame.startswith(codecs.BOM_UTF8):
            raise ValueError("content before the XML declaration")
        return frame

    def command(self, content):
        if not FAULT.startswith("omits:"):
            return super().command(content)
        with contextlib.suppress(RuntimeError):
            if not re.search(FAULT.removeprefix("omits:"), content):
                return super().command(content)
        return 1000, b"<epp/>"


def raw(element, response):
    found = re.search(rb"<changePoll:%s[^>]*>([^<]*)" % element, response)
    return found and found[1].decode()


def misread(response):
    message = reference.understand(response)
    if not re.search(EXPECTS.get(FAULT, b""), response):
        raise KeyError(FAULT)
    match FAULT:
        case "ignores-state":
            message["state"] = "after"
        case "ignores-op":
            message["op"] = None
        case "ignores-the-case":
            message["case_type"] = message["case_id"] = None
        case "matches-prefixes":
            message["operation"] = raw(b"operation", response)
        case "does-not-trim" if raw(b"operation", response) != message["operation"]:
            message["operation"] = "unknown"
        case "does-not-unescape":
            message["who"] = raw(b"who", response)
        case "reads-latin-1":
            message["reason"] = message["reason"].encode().decode("latin-1")
        case "needs-milliseconds":
            datetime.strptime(re.sub(r"\.\d{3}Z", "Z", message["date"], count=1), "%Y-%m-%dT%H:%M:%SZ")
            message["date"].index(".")
        case "needs-numeric-booleans":
            [int(it.get("paResult", 0)) for it in ET.fromstring(response).iter()]
        case "needs-numeric-ids":
            int(message["id"])
        case "reports-only-ids":
            return {"id": message["id"]}
    return message


def log_in():
    barred = Path(f"barred-{os.environ['EPP_USER']}")
    if FAULT == "gives-up-on-a-refused-login":
        if barred.exists():
            sys.exit(1)
        barred.touch()
    if FAULT == "takes-any-msgq-for-a-message":
        session = Session()
        hello = f'<check><check xmlns="{reference.IETF}:domain-1.0"><name>a.example</name></check></check>'
        if found := re.search(rb'<msgQ[^>]* id="(\d+)"', session.command(hello)[1]):
            session.ack(found[1].decode())
        return session
    return Session()


def poll(session):
    try:
        return session.command('<poll op="req"/>')
    except RuntimeError:
        if FAULT == "takes-errors-for-empty":
            sys.exit(0)
        raise


def drain(session):
    lines, has_before = [], False
    while (answer := poll(session))[0] == 1301:
        message = misread(answer[1])
        if FAULT == "acks-first":
            session.ack(message["id"])
        lines.append(json.dumps(message))
        is_lone = FAULT == "waits-for-pairs" and message.get("state") == "after" and not has_before
        has_before = message.get("state") == "before"
        if FAULT not in ("acks-without-reporting", "reports-at-the-end") and not is_lone:
            print(lines[-1], flush=True)
        if FAULT != "acks-first":
            session.ack(str(int(message["id"]) + 1) if FAULT == "acks-the-wrong-id" else message["id"])
        if len(lines) == {"stops-after-one": 1, "stops-after-fifty": 50}.get(FAULT):
            break
    if FAULT == "reports-at-the-end":
        print("\n".join(lines))


session = log_in()
if FAULT == "hangs":
    threading.Event().wait()
if FAULT == "reports-at-the-end":
    session.socket.settimeout(2)
if FAULT.startswith("omits:"):
    reference.provision(session)
else:
    drain(session)
session.command("<logout/>")
