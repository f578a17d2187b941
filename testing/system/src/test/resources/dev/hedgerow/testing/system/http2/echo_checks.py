"""Checks calls to echo_server.py through the proxy. Give a class below, the proxy's port, and for TLS a certificate."""
import pathlib
import queue
import sys
import unittest

import grpc

PATIENCE_SECONDS = 60
# The delay after which PythonGrpcIT has the proxy send a second copy.
HEDGE_SECONDS = 0.05


def connect(port, certificate=None):
    if certificate is None:
        return grpc.insecure_channel(f"127.0.0.1:{port}")
    return grpc.secure_channel(f"127.0.0.1:{port}", grpc.ssl_channel_credentials(pathlib.Path(certificate).read_bytes()),
                               [("grpc.ssl_target_name_override", "localhost")])


CHANNEL = connect(*sys.argv[2:])


def unary(method, message, timeout=PATIENCE_SECONDS, **options):
    """Returns the call, once it has ended."""
    call = CHANNEL.unary_unary("/test.Echo/" + method).future(message, timeout=timeout, **options)
    call.exception()
    return call


class Grpc(unittest.TestCase):
    def test_a_unary_call_keeps_its_metadata(self):
        own = [("own-text", "a b"), ("own-text", "again"), ("own-bin", b"\x00\xff")]
        call = unary("Once", b"hello", metadata=own)
        self.assertEqual(call.result(), b"hello")
        self.assertEqual([each for each in call.initial_metadata() if each.key.startswith("own-")], own)
        self.assertEqual(list(call.trailing_metadata()), own)

    def test_large_and_compressed_messages_pass(self):
        large = bytes(range(256)) * 12_000
        for compression in grpc.Compression.NoCompression, grpc.Compression.Gzip:
            self.assertTrue(unary("Once", large, compression=compression).result() == large)

    def test_either_side_may_stream(self):
        words = [str(number).encode() for number in range(500)]
        self.assertEqual(list(CHANNEL.unary_stream("/test.Echo/Split")(b" ".join(words), PATIENCE_SECONDS)), words)
        self.assertEqual(CHANNEL.stream_unary("/test.Echo/Join")(iter(words), PATIENCE_SECONDS), b" ".join(words))

    def test_a_conversation_works_although_its_method_is_opted_in(self):
        requests = queue.Queue()
        answers = CHANNEL.stream_stream("/test.Echo/Chat")(iter(requests.get, None), PATIENCE_SECONDS)
        for word in b"one", b"two", b"three":
            requests.put(word)
            self.assertEqual(next(answers), word)
        requests.put(None)
        self.assertEqual(list(answers), [])

    def test_an_error_keeps_its_status_text_and_trailers(self):
        call = unary("Fail", b"on request")
        self.assertEqual((call.code(), call.details()), (grpc.StatusCode.UNAVAILABLE, "100% défaillant"))
        self.assertIn(("reason-bin", b"\x00\xff"), call.trailing_metadata())

    def test_an_unknown_method_is_unimplemented(self):
        self.assertEqual(unary("Missing", b"").code(), grpc.StatusCode.UNIMPLEMENTED)

    def test_a_hedge_answers_a_call_that_hangs_and_gets_only_the_time_left(self):
        # The client rounds a timeout up to three digits, which for this one is under 10 ms.
        timeout_seconds = 9
        seconds_left = float(unary("HangFirst", b"the loser", timeout=timeout_seconds).result())
        self.assertLess(seconds_left, timeout_seconds - HEDGE_SECONDS / 2)

    def test_a_copy_that_is_unavailable_after_its_headers_loses(self):
        self.assertEqual(unary("FailFirst", b"hello").result(), b"hello")

    def test_a_deadline_ends_a_call(self):
        self.assertEqual(unary("Hang", b"the late call", timeout=0.3).code(), grpc.StatusCode.DEADLINE_EXCEEDED)

    def test_a_call_may_be_cancelled_after_its_first_message(self):
        answers = CHANNEL.unary_stream("/test.Echo/HangAfterOne")(b"the abandoned call")
        self.assertEqual(next(answers), b"the abandoned call")
        self.assertTrue(answers.cancel())


class Http1Backends(unittest.TestCase):
    def test_the_status_names_the_scheme_to_use(self):
        call = unary("Once", b"hello")
        self.assertNotEqual(call.code(), grpc.StatusCode.OK)
        self.assertIn("h2c://", call.details())


unittest.main(argv=sys.argv[:2])
