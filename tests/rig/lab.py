"""A labgrid coordinator and exporter with two served boards, in a network namespace.

The exporter starts ser2net, which listens on every interface; in there, that is only loopback.
"""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager

from tests.rig.served import finished, running, served, wait_until

ADDRESS = "127.0.0.1:20408"
TAGS = "board=f405"

# Keeps the namespace for as long as its input stays open. With no address but 127.0.0.1, the C
# library gives ser2net none to listen on.
_KEEPER = ("unshare", "--user", "--map-root-user", "--net", "sh", "-c")
_KEEP = "ip link set lo up && ip address add 127.0.0.2/8 dev lo && echo ready && read line"

# labgrid-client takes a second to start, so the places are made and read through its gRPC stubs.
_CALLS = """
import json, sys, grpc
from labgrid.remote.generated import labgrid_coordinator_pb2 as m, labgrid_coordinator_pb2_grpc as s
from google.protobuf.json_format import MessageToDict
stub = s.CoordinatorStub(grpc.insecure_channel(sys.argv[1]))
for line in sys.stdin:
    name, fields = json.loads(line)
    answer = getattr(stub, name)(getattr(m, name + "Request")(**fields), wait_for_ready=True)
    print(json.dumps(MessageToDict(answer)), flush=True)
"""


def has_namespaces():
    return finished(*_KEEPER, "true").returncode == 0


class Lab:
    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        keeper = stack.enter_context(running(*_KEEPER, _KEEP, stdin=subprocess.PIPE))
        assert keeper.stdout.readline() == "ready\n", keeper.stderr.read()
        unset = [f"--unset={key}" for key in os.environ if key.lower().endswith("_proxy")]
        self.inside = (
            *("nsenter", f"--target={keeper.pid}", "--user", "--net", "--preserve-credentials"),
            *("env", *unset, f"LG_COORDINATOR={ADDRESS}"),
        )
        self._daemon("coordinator", "--listen", ADDRESS)
        self._caller = stack.enter_context(
            running(*self.inside, sys.executable, "-c", _CALLS, ADDRESS, stdin=subprocess.PIPE)
        )
        self.boards = {
            "left": stack.enter_context(served("--pty", prefix=self.inside)),
            "right": stack.enter_context(served("--pty", prefix=self.inside)),
        }
        for name in self.boards:
            self.add_place(name, board="f405")
        self._export()

    def _daemon(self, name, *words):
        log = self._stack.enter_context((self.folder / f"{name}.log").open("w"))
        command = (*self.inside, sys.executable, "-um", f"labgrid.remote.{name}", *words)
        self._stack.enter_context(running(*command, cwd=self.folder, stdout=log, stderr=log))

    def _export(self):
        groups = {
            name: {
                "RawSerialPort": {"port": board.port},
                "pyocd": {
                    "cls": "NetworkService",
                    "address": "127.0.0.1",
                    "port": int(board.probe.rpartition(":")[2]),
                    "username": "",
                },
            }
            for name, board in self.boards.items()
        }
        groups["dark"] = {  # nothing listens at either port
            "NetworkSerialPort": {"host": "127.0.0.1", "port": 1, "protocol": "raw"},
            "pyocd": groups["left"]["pyocd"] | {"port": 2},
        }
        (self.folder / "exports.yaml").write_text(json.dumps(groups, indent=1))
        self._daemon("exporter", "--name", "bench", "--hostname", "127.0.0.1", "exports.yaml")
        wait_until(lambda: len(self.client("resources").splitlines()) == 2 * len(groups))

    def add_place(self, name, **tags):
        self.call("AddPlace", name=name)
        self.call("AddPlaceMatch", placename=name, pattern=f"bench/{name}/*")
        self.call("SetPlaceTags", placename=name, tags=tags)

    def call(self, request, /, **fields):
        print(json.dumps([request, fields]), file=self._caller.stdin, flush=True)
        return json.loads(self._caller.stdout.readline())

    def client(self, *words):
        done = self.run(sys.executable, "-m", "labgrid.remote.client", *words)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def run(self, *words, **options):
        return finished(*self.inside, *words, **options)

    def start(self, *words, **options):
        return running(*self.inside, *words, **options)

    def owners(self):
        places = self.call("GetPlaces")["places"]
        return {place["name"]: place["acquired"] for place in places if place.get("acquired")}

    def is_idle(self):
        return not self.owners() and not self.call("GetReservations")


@contextmanager
def labgrid_lab(folder):
    with ExitStack() as stack:
        yield Lab(folder, stack)
