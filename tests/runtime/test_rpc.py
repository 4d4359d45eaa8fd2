import asyncio
import time
from collections import Counter

import grpc
import pytest
from google.protobuf.wrappers_pb2 import BytesValue
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from prometheus_client import REGISTRY

from consortia.model.common.faults import Fault, InvalidInput
from consortia.runtime import errors
from consortia.runtime.addresses import free_port
from consortia.runtime.certificates import export_expiry
from consortia.runtime.channels import streaming
from consortia.runtime.context import continued, request_id
from consortia.runtime.role import Role, running
from consortia.runtime.settings import RuntimeSettings
from consortia.runtime.status import from_rpc_error
from tests.support.certificates import self_signed
from tests.support.echo import SERVICE, caller, echo_role, replica

pytestmark = pytest.mark.anyio


def raising(error):
    async def behave(data):
        raise error

    return behave


def saying(answer):
    async def behave(data):
        return answer

    return behave


async def health_of(address):
    async with grpc.aio.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        check = health_pb2_grpc.HealthStub(channel).Check
        reply = await check(health_pb2.HealthCheckRequest(), timeout=10, wait_for_ready=True)
    return health_pb2.HealthCheckResponse.ServingStatus.Name(reply.status)


@pytest.mark.parametrize(
    "error",
    [
        errors.NotFound('There is no network "né".'),
        errors.Conflict("The capacity has gone."),
        errors.StaleVersion("The latest version is 3."),
        errors.TooLarge("Too large."),
        errors.TooMany("The queue is full.", retry_after=2.5),
        errors.Busy("Full.", retry_after=1),
        errors.Unavailable("No primary."),
        errors.TimedOut("Too slow."),
    ],
    ids=lambda error: type(error).__name__,
)
async def test_a_domain_error_arrives_as_itself(error):
    async with replica(raising(error)) as address, caller(address, retry_seconds=0) as stub:
        with pytest.raises(type(error)) as raised:
            await stub.say()
    assert (raised.value.detail, raised.value.retry_after) == (error.detail, error.retry_after)


async def test_a_thousand_faults_keep_their_pointers_through_a_stream():
    faults = [Fault(f"/companies/{index}/values/qualité", "is not a number " * 10) for index in range(1000)]
    async with replica(raising(InvalidInput(faults))) as address, caller(address) as stub:
        with pytest.raises(InvalidInput) as raised:
            await anext(stub.Twice(BytesValue()))
    assert raised.value.faults == faults


async def test_a_defect_is_counted_and_its_text_stays_on_the_server():
    labels = {"grpc_service": "EchoService", "grpc_method": "Once", "code": "INTERNAL"}
    async with replica(raising(KeyError("private"))) as address, caller(address) as stub:
        before = REGISTRY.get_sample_value("consortia_grpc_requests_total", labels)
        with pytest.raises(errors.Internal) as raised:
            await stub.say()
    assert "private" not in str(raised.value)
    assert REGISTRY.get_sample_value("consortia_grpc_requests_total", labels) == before + 1


async def test_a_message_may_be_far_over_the_usual_4_mib():
    large = bytes(20 * 2**20)
    async with replica() as address, caller(address) as stub:
        assert await stub.say(large) == large


async def test_a_call_without_a_deadline_gets_one():
    async with replica(lambda _: asyncio.sleep(60)) as address, caller(address, call_timeout=0.2) as stub:
        with pytest.raises(errors.TimedOut):
            await stub.say()


async def test_the_request_id_reaches_the_other_role():
    async def behave(data):
        return request_id().encode()

    async with replica(behave) as address, caller(address) as stub:
        with continued({"x-request-id": "order-17"}, "test"):
            assert await stub.say() == b"order-17"


async def test_a_role_is_not_serving_until_warm_and_calls_wait_for_it():
    warm, port, done = asyncio.Event(), free_port(), asyncio.Event()

    async def serve():
        async with running(echo_role(warm=warm), RuntimeSettings(), port):
            await done.wait()

    async with asyncio.TaskGroup() as tasks, caller(f"127.0.0.1:{port}", retry_seconds=30) as stub:
        tasks.create_task(serve())
        call = tasks.create_task(stub.say(b"early"))
        assert await health_of(f"127.0.0.1:{port}") == "NOT_SERVING"
        assert not call.done()
        warm.set()
        assert await call == b"early"
        assert await health_of(f"127.0.0.1:{port}") == "SERVING"
        done.set()


async def test_calls_spread_over_replicas():
    async with replica(saying(b"a")) as first, replica(saying(b"b")) as second, caller(first, second) as stub:
        answers = Counter([await stub.say() for _ in range(200)])
    assert min(answers[b"a"], answers[b"b"]) >= 50


async def test_a_two_way_stream_is_replayed_to_another_replica_when_one_is_full():
    async def requests():
        yield BytesValue(value=b"task")
        await asyncio.sleep(0.01)
        yield BytesValue(value=b"stop")

    async with replica(raising(errors.Busy("Full."))) as full, replica() as free, caller(full, free) as stub:
        for _ in range(6):
            assert [reply.value async for reply in stub.Each(requests())] == [b"task", b"stop"]


async def test_a_tenant_over_its_share_is_not_retried():
    calls = []

    async def behave(data):
        calls.append(data)
        raise errors.TooMany("The queue is full.")

    async with replica(behave) as address, caller(address) as stub:
        with pytest.raises(errors.TooMany):
            await stub.say()
    assert len(calls) == 1


async def test_a_call_that_will_not_wait_is_sent_only_once():
    calls = []

    async def behave(data):
        calls.append(data)
        raise errors.Busy("Full.")

    async with replica(behave) as address, caller(address) as stub:
        with pytest.raises(errors.Busy):
            await stub.say(wait_for_ready=False)
    assert len(calls) == 1


async def test_leaving_a_stream_cancels_it_on_the_server():
    calls, cancelled = [], asyncio.Event()

    async def behave(data):
        calls.append(data)
        if len(calls) == 2:
            try:
                await asyncio.sleep(60)
            finally:
                cancelled.set()
        return data

    async with replica(behave) as address, caller(address) as stub:
        async with streaming(stub.Twice(BytesValue())) as replies:
            await anext(replies)
        await asyncio.wait_for(cancelled.wait(), 10)


async def test_stopping_a_replica_drops_no_call():
    async def slowly(data):
        await asyncio.sleep(0.02)
        return data

    leaving = replica(slowly)
    async with replica(slowly) as staying, caller(await leaving.__aenter__(), staying) as stub:

        async def keep_calling():
            return [await stub.say(b"x") for _ in range(15)]

        calls = asyncio.gather(*(keep_calling() for _ in range(20)))
        await asyncio.sleep(0.1)
        await leaving.__aexit__(None, None, None)
        assert await calls == [[b"x"] * 15] * 20


async def test_a_call_outlasts_the_age_of_its_connection():
    async def slowly(data):
        await asyncio.sleep(1.5)
        return str(time.monotonic() > began + 1).encode()

    began = time.monotonic()
    async with replica(slowly, max_connection_age=0.2) as address, caller(address, retry_seconds=0) as stub:
        assert await stub.say() == b"True"


async def test_failed_work_stops_the_role():
    class Broken(Role):
        async def work(self):
            raise KeyError("broken")

    with pytest.raises(KeyError, match="broken"):
        async with running(Broken, RuntimeSettings(), free_port()) as role:
            await role.stopping.wait()


@pytest.mark.parametrize("token", [None, "wrong", "ne"])
async def test_a_call_without_the_token_is_refused_but_health_is_open(token):
    async with replica(internal_token="new,old") as address, caller(address, internal_token=token) as stub:
        with pytest.raises(errors.Internal, match="CONSORTIA_INTERNAL_TOKEN"):
            await stub.say()
        assert await health_of(address) == "SERVING"


@pytest.mark.parametrize("token", ["new", "old", "old,older"])
async def test_every_listed_token_is_accepted_during_a_rotation(token):
    async with replica(internal_token="new,old") as address, caller(address, internal_token=token) as stub:
        assert await stub.say(b"in") == b"in"


async def test_a_role_will_not_leave_loopback_without_a_token():
    with pytest.raises(errors.CannotStart, match="CONSORTIA_INTERNAL_TOKEN"):
        async with replica(listen_host="0.0.0.0"):
            pass


async def test_reflection_lists_the_service():
    async with (
        replica() as address,
        grpc.aio.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel,
    ):
        asked = [reflection_pb2.ServerReflectionRequest(list_services="")]
        replies = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo(iter(asked))
        names = [service.name async for reply in replies for service in reply.list_services_response.service]
    assert SERVICE in names


async def test_tls_admits_only_a_client_that_trusts_the_certificate(tmp_path):
    key, certificate = self_signed(tmp_path, "ours")
    _, other = self_signed(tmp_path, "other")
    async with replica(tls_key_file=key, tls_cert_file=certificate) as address:
        async with caller(address, tls_ca_file=certificate, tls_server_name="roles") as stub:
            assert await stub.say(b"private") == b"private"
        for settings in (
            {},
            {"tls_ca_file": other, "tls_server_name": "roles"},
            {"tls_ca_file": certificate},
        ):
            async with caller(address, retry_seconds=0.1, **settings) as stub:
                with pytest.raises(errors.Unavailable):
                    await stub.say()


async def test_renewed_certificates_are_used_without_a_restart_and_running_calls_go_on(tmp_path, monkeypatch):
    monkeypatch.setattr("consortia.runtime.clients.transport._CHECK_SECONDS", 0)
    key, certificate = self_signed(tmp_path, "served")
    new_key, new_certificate = self_signed(tmp_path, "new")
    trusted, arrived, finish = tmp_path / "ca.crt", asyncio.Event(), asyncio.Event()
    trusted.write_bytes(certificate.read_bytes())

    async def behave(data):
        if data == b"slow":
            arrived.set()
            await finish.wait()
        return data

    async with (
        replica(behave, tls_key_file=key, tls_cert_file=certificate) as address,
        caller(address, tls_ca_file=trusted, tls_server_name="roles") as stub,
    ):
        slow = asyncio.create_task(stub.say(b"slow"))
        await arrived.wait()
        certificate.write_bytes(new_certificate.read_bytes())
        async with caller(address, tls_ca_file=trusted, tls_server_name="roles") as another:
            assert await another.say(b"half a pair") == b"half a pair"
        key.write_bytes(new_key.read_bytes())
        trusted.write_bytes(new_certificate.read_bytes())
        assert await stub.say(b"renewed") == await stub.say(b"renewed") == b"renewed"
        finish.set()
        assert await slow == b"slow"


def test_the_expiry_of_the_certificates_is_exported(tmp_path):
    key, certificate = self_signed(tmp_path, "ours")
    export_expiry(RuntimeSettings(tls_key_file=key, tls_cert_file=certificate, tls_ca_file=certificate))
    for use in ("server", "authority"):
        expiry = REGISTRY.get_sample_value("consortia_certificate_expiry_timestamp_seconds", {"use": use})
        assert expiry == pytest.approx(time.time() + 2 * 86_400, abs=600)


@pytest.mark.parametrize(
    ("code", "details", "kind"),
    [
        (grpc.StatusCode.INTERNAL, "Internal error from Core", errors.Unavailable),
        (grpc.StatusCode.INTERNAL, "Exception deserializing response!", errors.Internal),
        (grpc.StatusCode.UNIMPLEMENTED, "Method not found!", errors.Outdated),
    ],
)
def test_a_broken_write_and_an_older_peer_are_no_reason_to_fail_a_selection(code, details, kind):
    error = grpc.aio.AioRpcError(code, grpc.aio.Metadata(), grpc.aio.Metadata(), details)
    assert type(from_rpc_error(error, "search")) is kind
