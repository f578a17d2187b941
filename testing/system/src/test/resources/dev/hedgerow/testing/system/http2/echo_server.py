"""Serves test.Echo, whose messages are plain bytes, with grpcio's defaults. For TLS, give a certificate and its key."""
import concurrent.futures
import pathlib
import sys
import threading

import grpc


def is_first_copy(context):
    return dict(context.invocation_metadata()).get("hedgerow-copy", "1") == "1"


def once(request, context):
    """Echoes the message, and the client's own metadata as both headers and trailers."""
    own = [(name, value) for name, value in context.invocation_metadata() if name.startswith("own-")]
    context.send_initial_metadata(own)
    context.set_trailing_metadata(own)
    return request


def split(request, context):
    yield from request.split()


def join(requests, context):
    return b" ".join(requests)


def chat(requests, context):
    yield from requests


def fail(request, context):
    print("failed: " + request.decode())
    context.set_trailing_metadata([("reason-bin", b"\x00\xff")])
    context.abort(grpc.StatusCode.UNAVAILABLE, "100% défaillant")


def await_cancel(request, context):
    ended = threading.Event()
    if context.add_callback(ended.set):
        ended.wait()
    print("cancelled: " + request.decode())


def hang(request, context):
    """Sends headers, which must not make this copy the winner, and then nothing."""
    context.send_initial_metadata([])
    await_cancel(request, context)
    return b""


def hang_first(request, context):
    """Hangs on a call's first copy. A later one answers with the seconds that are left until its deadline."""
    if is_first_copy(context):
        return hang(request, context)
    return str(context.time_remaining()).encode()


def fail_first(request, context):
    if is_first_copy(context):
        context.send_initial_metadata([])
        context.abort(grpc.StatusCode.UNAVAILABLE, "try another")
    return request


def hang_after_one(request, context):
    yield request
    await_cancel(request, context)


def main():
    server = grpc.server(concurrent.futures.ThreadPoolExecutor(32), [grpc.method_handlers_generic_handler("test.Echo", {
        "Once": grpc.unary_unary_rpc_method_handler(once),
        "Split": grpc.unary_stream_rpc_method_handler(split),
        "Join": grpc.stream_unary_rpc_method_handler(join),
        "Chat": grpc.stream_stream_rpc_method_handler(chat),
        "Fail": grpc.unary_unary_rpc_method_handler(fail),
        "Hang": grpc.unary_unary_rpc_method_handler(hang),
        "HangFirst": grpc.unary_unary_rpc_method_handler(hang_first),
        "FailFirst": grpc.unary_unary_rpc_method_handler(fail_first),
        "HangAfterOne": grpc.unary_stream_rpc_method_handler(hang_after_one),
    })])
    if sys.argv[1:]:
        certificate, key = (pathlib.Path(name).read_bytes() for name in sys.argv[1:])
        port = server.add_secure_port("127.0.0.1:0", grpc.ssl_server_credentials([(key, certificate)]))
    else:
        port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    print("listening on port", port)
    server.wait_for_termination()


main()
