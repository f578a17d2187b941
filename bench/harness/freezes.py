"""The pauses that are injected into servers which have none of their own."""
import os
import random
import signal
import threading

FREEZE_PERIOD_SECONDS = 1.5
FREEZE_SECONDS = (0.05, 0.25)


class Freezes(threading.Thread):
    """While it is entered, stops a random server once in each period. The seed decides which, and for how long."""

    def __init__(self, servers, seed):
        super().__init__()
        self.servers = servers
        self.draws = random.Random(seed)
        self.ended = threading.Event()

    def __enter__(self):
        self.start()

    def __exit__(self, *error):
        self.ended.set()
        self.join()

    def run(self):
        seconds = 0
        while not self.ended.wait(FREEZE_PERIOD_SECONDS - seconds):
            server, seconds = self.draws.choice(self.servers), self.draws.uniform(*FREEZE_SECONDS)
            os.kill(server.pid, signal.SIGSTOP)
            self.ended.wait(seconds)
            os.kill(server.pid, signal.SIGCONT)
