"""Opens calls to a method that streams both ways, and sends on them only once standard input closes.

The arguments are the address and the method.
"""
import sys
import threading

import grpc

CALLS = 8
# To grpc.testing.TestService this asks for one answer of one byte.
MESSAGE = b"\x12\x02\x08\x01"

released = threading.Event()


def messages():
    released.wait()
    yield MESSAGE


method = grpc.insecure_channel(sys.argv[1]).stream_stream(sys.argv[2])
calls = [method(messages()) for _ in range(CALLS)]
sys.stdin.read()
released.set()
print(sum(len(list(call)) for call in calls), "calls were answered")
