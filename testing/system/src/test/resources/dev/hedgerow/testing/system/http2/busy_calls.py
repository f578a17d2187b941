"""Sends 50 empty unary calls a second until standard input closes, and fails if any of them does.

The arguments are the address and the method.
"""
import select
import sys

import grpc

method = grpc.insecure_channel(sys.argv[1]).unary_unary(sys.argv[2])
calls = []
while not select.select([sys.stdin], [], [], 0.02)[0]:
    calls.append(method.future(b"", timeout=60))
print(len([call.result() for call in calls]), "calls were answered")
