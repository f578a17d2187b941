"""A cluster of etcd."""
import base64
import json
import re

from .clients import get, post
from .stage import Failure, free_addresses, wait_until

RANGE_PATH = "/v3/kv/range"
KEY = base64.b64encode(b"key").decode()
# A serializable read is answered by the member that gets it, without the leader.
READ = json.dumps({"key": KEY, "serializable": True})


def start_cluster(stage, size):
    """Returns the members and their clients' addresses, once the key that READ asks for is stored."""
    addresses = free_addresses(2 * size)
    clients, peers = addresses[:size], addresses[size:]
    cluster = ",".join(f"m{index}=http://{peer}" for index, peer in enumerate(peers))
    members = [stage.start("etcd", "--name", f"m{index}", "--initial-cluster", cluster,
                           "--listen-client-urls", f"http://{client}", "--advertise-client-urls", f"http://{client}",
                           "--listen-peer-urls", f"http://{peer}", "--initial-advertise-peer-urls", f"http://{peer}")
               for index, (client, peer) in enumerate(zip(clients, peers))]
    for member, client in zip(members, clients):
        wait_until(lambda: is_healthy(client), lambda: member.failure("did not become healthy"))
    value = base64.b64encode(b"v" * 64).decode()
    post(clients[0], "/v3/kv/put", json.dumps({"key": KEY, "value": value}))
    for member, client in zip(members, clients):
        wait_until(lambda: value in post(client, RANGE_PATH, READ), lambda: member.failure("did not get the key"))
    return members, clients


def is_healthy(address):
    try:
        return json.loads(get(address, "/health"))["health"] == "true"
    except Failure:
        return False


def reads_served(address):
    counter = r'^grpc_server_started_total\{grpc_method="Range".*\} (\S+)'
    return round(float(re.search(counter, get(address, "/metrics"), re.MULTILINE)[1]))
