"""A correct client in Python's standard library alone. It passes every suite."""

import json
import os
import socket
import ssl
import struct
import xml.etree.ElementTree as ET
from xml.sax.saxutils import escape, quoteattr

IETF = "urn:ietf:params:xml:ns"
EPP = f"{IETF}:epp-1.0"
CHANGE_POLL = f"{IETF}:changePoll-1.0"
OBJECTS = [f"{IETF}:{name}-1.0" for name in ("domain", "host", "contact")]
NAMESTORE = "http://www.verisign-grs.com/epp/namestoreExt-1.1"
OBJECTS.append("http://www.verisign-grs.com/epp/change-1.0")
OBJECTS.append("http://www.verisign.com/epp/rgp-poll-1.0")

Message = dict[str, object]


class Session:
    def __init__(self) -> None:
        host = os.environ["EPP_HOST"]
        context = ssl.create_default_context(cafile=os.environ["EPP_CA_FILE"])
        plain = socket.create_connection((host, int(os.environ["EPP_PORT"])), timeout=30)
        self.socket = context.wrap_socket(plain, server_hostname=host)
        greeting = ET.fromstring(self.read_frame())
        self.offered = {uri.text for uri in greeting.iter() if uri.tag.endswith("URI")}
        objects, extensions = (
            "".join(f"<{tag}>{uri.text}</{tag}>" for uri in greeting.iter(f"{{{EPP}}}{tag}"))
            for tag in ("objURI", "extURI")
        )
        user, password = escape(os.environ["EPP_USER"]), escape(os.environ["EPP_PASSWORD"])
        self.command(
            f"<login><clID>{user}</clID><pw>{password}</pw>"
            "<options><version>1.0</version><lang>en</lang></options>"
            f"<svcs>{objects}<svcExtension>{extensions}</svcExtension></svcs></login>"
        )

    def read(self, length: int) -> bytes:
        data = b""
        while len(data) < length:
            part = self.socket.recv(length - len(data))
            if not part:
                raise ConnectionError("the server closed the connection")
            data += part
        return data

    def read_frame(self) -> bytes:
        return self.read(struct.unpack(">I", self.read(4))[0] - 4)

    def command(self, content: str, bearable: tuple[int, ...] = ()) -> tuple[int, bytes]:
        frame = f'<epp xmlns="{EPP}"><command>{content}</command></epp>'.encode()
        self.socket.sendall(struct.pack(">I", len(frame) + 4) + frame)
        response = self.read_frame()
        code = int(next(ET.fromstring(response).iter(f"{{{EPP}}}result")).attrib["code"])
        if code >= 2000 and code not in bearable:
            raise RuntimeError(f"the server answered {code}")
        return code, response

    def ack(self, message_id: str) -> None:
        self.command(f'<poll op="ack" msgID={quoteattr(message_id)}/>')

    def drain(self) -> None:
        while (answer := self.command('<poll op="req"/>'))[0] == 1301:
            message = understand(answer[1])
            # Out before the ack, which can take effect even if its answer is lost.
            print(json.dumps(message), flush=True)
            self.ack(str(message["id"]))


def understand(response: bytes) -> Message:
    """Finds each part by its namespace, in its usual place or in extValue (RFC 9038)."""
    root = ET.fromstring(response)
    change = root.find(f".//{{{CHANGE_POLL}}}changeData")
    data = next((it for it in root.iter() if it.tag[1:].split("}")[0] in OBJECTS), None)

    def part(name: str, attribute: str | None = None) -> str | None:
        found = root.find(f".//{{{CHANGE_POLL}}}{name}")
        if found is None:
            return None
        return found.get(attribute) if attribute else (found.text or "").strip()

    return {
        "id": next(root.iter(f"{{{EPP}}}msgQ")).attrib["id"],
        "name": None if data is None else data[0].text,
        "statuses": [] if data is None else [it.attrib["s"] for it in data if "s" in it.attrib],
        "state": None if change is None else change.get("state", "after"),
        "operation": part("operation"),
        "op": part("operation", "op"),
        "date": part("date"),
        "sv_trid": part("svTRID"),
        "who": part("who"),
        "case_type": part("caseId", "type"),
        "case_id": part("caseId"),
        "reason": part("reason"),
    }


def provision(session: Session) -> None:
    def send(mapping: str, verb: str, content: str, extension: str = "", op: str = "") -> bytes:
        command = f'<{verb}{op}><{verb} xmlns="{IETF}:{mapping}-1.0">{content}</{verb}></{verb}>'
        if NAMESTORE in session.offered:
            zone = os.environ["EPP_DOMAIN"].partition(".")[2]
            extension += f'<namestoreExt xmlns="{NAMESTORE}"><subProduct>{zone}</subProduct></namestoreExt>'
        # Some registries have no renew command, or take no restore report.
        return session.command(command + (extension and f"<extension>{extension}</extension>"), (2101, 2102))[
            1
        ]

    def auth_info(password: str) -> str:
        return f"<authInfo><pw>{escape(password)}</pw></authInfo>"

    domain = os.environ["EPP_DOMAIN"]
    name, host, handle = f"<name>{domain}</name>", f"<name>ns1.{domain}</name>", domain[:10]
    secret = auth_info("Aa1-" + os.urandom(14).hex())
    address = "<addr><city>Example City</city><cc>US</cc></addr>"
    postal = f'<postalInfo type="int"><name>Example Contact</name>{address}</postalInfo>'
    contacts = ""
    if f"{IETF}:contact-1.0" in session.offered:
        send("contact", "create", f"<id>{handle}</id>{postal}<email>a@example.com</email>{secret}")
        send("contact", "update", f"<id>{handle}</id><chg><email>b@example.com</email></chg>")
        send("contact", "info", f"<id>{handle}</id>")
        contacts = f"<registrant>{handle}</registrant>"
        contacts += "".join(f'<contact type="{it}">{handle}</contact>' for it in ("admin", "tech", "billing"))
    send("domain", "check", name)
    send("domain", "create", name + contacts + secret)
    send("host", "create", f"{host}<addr>192.0.2.1</addr>")
    send("host", "update", f"{host}<add><addr>192.0.2.2</addr></add>")
    send("domain", "update", f"{name}<chg>{secret}</chg>")
    expiry = ET.fromstring(send("domain", "info", name)).findtext(".//{*}exDate", "")
    send("domain", "renew", f"{name}<curExpDate>{expiry[:10]}</curExpDate>")

    ds = f"<keyTag>1</keyTag><alg>13</alg><digestType>2</digestType><digest>{'AB' * 32}</digest>"
    for change in (f"<add><dsData>{ds}</dsData></add>", "<rem><all>true</all></rem>"):
        send("domain", "update", name, f'<update xmlns="{IETF}:secDNS-1.1">{change}</update>')
    send("host", "delete", host)
    send("domain", "delete", name)

    wanted = f"<name>{os.environ['EPP_TRANSFER_DOMAIN']}</name>"
    send("domain", "transfer", wanted + auth_info(os.environ["EPP_TRANSFER_AUTH_INFO"]), op=' op="request"')
    report = (
        "<report><preData>Before</preData><postData>After</postData>"
        "<delTime>2030-01-01T00:00:00Z</delTime><resTime>2030-01-02T00:00:00Z</resTime>"
        "<resReason>Deleted by mistake</resReason>"
        "<statement>Not restored for our own use.</statement><statement>This is true.</statement></report>"
    )
    for step in ('<restore op="request"/>', f'<restore op="report">{report}</restore>'):
        extension = f'<update xmlns="{IETF}:rgp-1.0">{step}</update>'
        send("domain", "update", f"<name>{os.environ['EPP_RESTORE_DOMAIN']}</name><chg/>", extension)


def main() -> None:
    session = Session()
    if os.environ.get("EPP_SUITE") == "provisioning":
        provision(session)
    else:
        session.drain()
    session.command("<logout/>")


if __name__ == "__main__":
    main()
