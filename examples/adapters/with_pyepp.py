"""An adapter for pyepp. It needs `--last-ack-msgq`.

pyepp reads a message's id and no more, so the rest is taken from its raw response.
"""

import json
import os

from pyepp import EppCommunicator, Poll
from reference import CHANGE_POLL, understand

os.environ["SSL_CERT_FILE"] = os.environ["EPP_CA_FILE"]
epp = EppCommunicator(os.environ["EPP_HOST"], os.environ["EPP_PORT"])
epp.connect()
epp.login(os.environ["EPP_USER"], os.environ["EPP_PASSWORD"], extensions=[CHANGE_POLL.split(":")[-1]])
poll = Poll(epp)
while (result := poll.request()).code == 1301:
    message_id = result.result_data.message_id
    print(json.dumps(understand(result.raw_response) | {"id": message_id}), flush=True)
    poll.acknowledge(message_id)
epp.logout()
if result.code != 1300:
    raise RuntimeError(f"the poll request got {result.code}")
