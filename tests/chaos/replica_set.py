"""Three real mongods on loopback."""

from contextlib import suppress

import pymongo
from pymongo.errors import PyMongoError

from consortia.runtime.addresses import free_port
from consortia.runtime.children import Child
from consortia.runtime.mongod import WRITE_TICKETS, find_mongod
from tests.support.links import Link
from tests.support.system import eventually


class Member:
    def __init__(self, folder):
        self.port, self.child, self._folder = free_port(), None, folder
        self.address = f"127.0.0.1:{self.port}"
        # The set names its members by their links, or the driver would find a way round them.
        self.link = Link(self.address, only=b"consortia ")
        folder.mkdir()

    def start(self):
        command = [str(find_mongod()), f"--dbpath={self._folder}", "--replSet=chaos", "--bind_ip=127.0.0.1"]
        command += [f"--port={self.port}", "--nounixsocket", "--quiet", "--wiredTigerCacheSizeGB=0.5"]
        command += ["--oplogSize=2048", "--setParameter=diagnosticDataCollectionEnabled=false"]
        command += [f"--setParameter={WRITE_TICKETS}"]
        with (self._folder / "mongod.log").open("ab") as log:
            self.child = Child(command, output=log)

    def wait_until_ready(self):
        eventually(
            lambda: (hello := self.ask("hello")).get("secondary") or hello.get("isWritablePrimary"), 180
        )

    def kill(self):
        self.child.kill()

    def ask(self, *command):
        """Nothing while it is starting."""
        options = {"directConnection": True, "serverSelectionTimeoutMS": 1000}
        with suppress(PyMongoError), pymongo.MongoClient(self.address, **options) as client:
            return client.admin.command(*command)
        return {}


class ReplicaSet:
    def __init__(self, folder, election_seconds):
        self._members = [Member(folder / f"mongod-{number}") for number in range(3)]
        self._election_seconds, self.links = election_seconds, [member.link for member in self._members]
        self.uri = f"mongodb://{','.join(link.address for link in self.links)}/?replicaSet=chaos"

    def __enter__(self):
        try:
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for member in self._members:
            if member.child:
                member.kill()
            member.link.__exit__()

    def primary(self):
        def find():
            alive = (member for member in self._members if member.child.poll() is None)
            return next((member for member in alive if member.ask("hello").get("isWritablePrimary")), None)

        return eventually(find, 180)

    def _start(self):
        for member in self._members:
            member.link.__enter__()
            member.start()
        for member in self._members:
            eventually(lambda member=member: member.ask("ping"), 180)
        hosts = [{"_id": number, "host": link.address} for number, link in enumerate(self.links)]
        timeout = self._election_seconds * 1000
        settings = {"electionTimeoutMillis": timeout, "heartbeatIntervalMillis": timeout // 5}
        assert self._members[0].ask(
            "replSetInitiate", {"_id": "chaos", "members": hosts, "settings": settings}
        )
        self.primary()
        for member in self._members:
            member.wait_until_ready()
