"""The Wyoming server, driven by that library's client as Home Assistant drives it."""

import asyncio
import functools
import inspect
import json
import random
import re
import signal
import socket
import threading
from dataclasses import replace
from itertools import groupby
from types import SimpleNamespace

import pytest
from command_line import run, start
from wyoming.audio import AudioChunk
from wyoming.client import AsyncClient
from wyoming.event import Event, async_read_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeVoice,
)

import shengyun
from shengyun.output.audio import pcm16
from shengyun.service.catalogue import Catalogue, languages
from shengyun.service.sockets import listening_socket
from shengyun.wyoming import server, synthesizer

TEXT = "客厅的灯已经打开。现在室温23.5℃，要开空调吗？"


def served(test):
    """Run an async test beside a server of its own, whose port it is given first."""

    async def beside_a_server(*arguments, **keywords):
        with listening_socket("127.0.0.1", 0) as listener:
            voices = synthesizer.Synthesizer(Catalogue(None, {}, None))
            serving = asyncio.create_task(server.serve(listener, voices))
            try:
                await asyncio.wait_for(test(listener.getsockname()[1], *arguments, **keywords), 120)
            finally:
                serving.cancel()
                await asyncio.wait([serving])

    signature = inspect.signature(test)
    wrapper = functools.wraps(test)(lambda **keywords: asyncio.run(beside_a_server(**keywords)))
    wrapper.__signature__ = signature.replace(parameters=list(signature.parameters.values())[1:])
    return wrapper


def connect(port):
    return AsyncClient.from_uri(f"tcp://127.0.0.1:{port}")


def streamed(text, size=3, **start):
    """Home Assistant's events, with the whole text again before the end."""
    chunks = [SynthesizeChunk(text[at : at + size]) for at in range(0, len(text), size)]
    return [SynthesizeStart(**start), *chunks, Synthesize(text, **start), SynthesizeStop()]


async def ask(client, requests, last=None):
    """The events of the answer."""
    for request in requests:
        await client.write_event(request if isinstance(request, Event) else request.event())
    last = last or ("synthesize-stopped" if len(requests) > 1 else "audio-stop")
    events = []
    while event := await client.read_event():
        events.append(event)
        if event.type == last:
            break
    return events


async def answer(port, *requests, last=None):
    async with connect(port) as client:
        return await ask(client, requests, last)


def sound(events):
    return b"".join(AudioChunk.from_event(e).audio for e in events if e.type == "audio-chunk")


def expected(text, **options):
    return pcm16(shengyun.synthesize(text, **options).samples).tobytes()


def order(events):
    return [kind for kind, _ in groupby(event.type for event in events)]


async def threads_end():
    while any(thread.name == "shengyun" for thread in threading.enumerate()):
        await asyncio.sleep(0.01)


@served
async def test_it_describes_its_voices(port):
    (event,) = await answer(port, Describe(), last="info")
    (program,) = Info.from_event(event).tts
    assert program.installed and program.supports_synthesize_streaming
    assert [voice.name for voice in program.voices] == ["yue", "male"]
    assert all(voice.installed and voice.languages[0] == "zh-CN" for voice in program.voices)
    assert "Yue Tan" in program.voices[0].attribution.name


def test_english_is_listed_only_for_a_voice_that_has_it():
    voice = shengyun.Voice.load()
    assert languages(replace(voice, english_arrays={})) == ["zh-CN"]
    assert languages(voice) == ["zh-CN", "en-US"]


def test_a_default_voice_is_offered_by_its_own_name_if_that_is_free():
    def first(name, **others):
        voice = replace(shengyun.Voice.load(), name=name)
        return next(iter(Catalogue(voice, others, None).menu()))

    assert [first("Lin"), first("a b"), first("lin", lin=None)] == ["lin", "default", "default"]


@served
async def test_plain_and_streamed_requests_give_the_same_sound_once(port):
    async with connect(port) as client:
        plain = await ask(client, [Synthesize(TEXT)])
        stream = await ask(client, streamed(TEXT))
        again = await ask(client, [Synthesize("好")])
    assert order(plain) == ["audio-start", "audio-chunk", "audio-stop"]
    assert order(stream) == [*order(plain), "synthesize-stopped"]
    assert sound(plain) == sound(stream) == expected(TEXT)
    assert sound(again) == expected("好")
    rate = shengyun.Voice.load().sample_rate
    assert plain[0].data.items() >= {"rate": rate, "width": 2, "channels": 1}.items()


@served
async def test_a_stream_with_no_chunks_speaks_its_whole_text(port):
    events = await answer(port, SynthesizeStart(), Synthesize("好"), SynthesizeStop())
    assert sound(events) == expected("好")


@served
async def test_a_sentence_sounds_before_the_stream_ends(port):
    async with connect(port) as client:
        first = await ask(client, [SynthesizeStart(), SynthesizeChunk("好了。还")], "audio-chunk")
        rest = await ask(client, [Ping("in between"), SynthesizeChunk("有。"), SynthesizeStop()])
    assert sound(first + rest) == expected("好了。还有。")
    assert [event.data["text"] for event in rest if event.type == "pong"] == ["in between"]


@served
async def test_voices_are_chosen_by_name_or_left_to_the_default(port):
    for voice, name in [(SynthesizeVoice("MALE"), "male"), (SynthesizeVoice(language="zh"), None)]:
        assert sound(await answer(port, Synthesize("好", voice))) == expected("好", voice=name)
        assert sound(await answer(port, *streamed("好", voice=voice))) == expected("好", voice=name)


@pytest.mark.parametrize("text", ["", "😀😀", " \n"])
@served
async def test_nothing_to_say_is_a_short_silence(port, text):
    for requests in ([Synthesize(text)], streamed(text)):
        events = await answer(port, *requests)
        assert order(events)[:3] == ["audio-start", "audio-chunk", "audio-stop"]
        assert set(sound(events)) == {0}


@pytest.mark.parametrize(("form", "seconds"), [("{}", 1), (" <speak>{}</speak>", 11)])
@served
async def test_ssml_needs_no_root(port, form, seconds):
    body = f'等等<break time="{seconds}s"/>好'
    events = await answer(port, *streamed(form.format(body), text_format="ssml"))
    assert sound(events) == expected(f"<speak>{body}</speak>")


@pytest.mark.parametrize(
    ("requests", "code"),
    [
        ([Synthesize("好", SynthesizeVoice("../yue"))], "voice-not-found"),
        (streamed(TEXT, voice=SynthesizeVoice("nobody")), "voice-not-found"),
        ([Synthesize("<speak>好")], "invalid-text"),
        ([Synthesize("<speak>" + '好<break time="60s"/>' * 12 + "</speak>")], "invalid-text"),
        ([Synthesize("好" * 50_001)], "text-too-long"),
        ([SynthesizeStart(), *[SynthesizeChunk(" " * 20_000)] * 3], "text-too-long"),
        ([Synthesize("好" * 400_000)], "message-too-large"),
        ([Event("synthesize", {}, bytes(2 << 20))], "message-too-large"),
        ([Event("synthesize", {"text": 5})], "invalid-message"),
        ([SynthesizeChunk("好")], "invalid-message"),
        ([SynthesizeStart(), SynthesizeStart()], "invalid-message"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@served
async def test_a_fault_ends_only_its_own_connection(port, requests, code):
    async with connect(port) as bystander:
        await ask(bystander, [SynthesizeStart(), SynthesizeChunk("你"), Ping()], "pong")
        (error,) = await answer(port, *requests)
        assert (error.type, error.data["code"]) == ("error", code)
        rest = await ask(bystander, [SynthesizeChunk("好"), SynthesizeStop()])
    assert sound(rest) == expected("你好")


@served
async def test_any_line_gets_an_answer_or_a_refusal(port, capsys):
    rng = random.Random(3)
    values = [
        None,
        0,
        -1,
        2.5,
        True,
        "",
        "好",
        "\ud800",
        [],
        {},
        [1],
        {"name": 1},
        {"name": "\ud800"},
    ]
    lines = [b"GET / HTTP/1.1", b"[]", b"{}", b"\xff", b"[" * 100_000, b"x" * (3 << 20)]
    for _ in range(60):
        data = {key: rng.choice(values) for key in rng.sample(["text", "voice", "text_format"], 2)}
        event = {"type": rng.choice(["synthesize", "ping", "synthesize-start", 7]), "data": data}
        event[rng.choice(["data", "data_length", "payload_length", "x", "y"])] = rng.choice(values)
        lines.append(json.dumps(event).encode())
    codes = set()
    for line in lines:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(line + b"\n")
        writer.write_eof()
        while event := await async_read_event(reader):
            codes.add(event.data.get("code"))
        writer.close()
    assert {"invalid-message", "message-too-large"} <= codes and "internal-error" not in codes
    assert "Traceback" not in capsys.readouterr().err


@served
async def test_a_client_that_only_stops_sending_is_still_answered(port):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(json.dumps({"type": "synthesize", "data": {"text": TEXT}}).encode() + b"\n")
    writer.write_eof()
    assert sound(await ask(SimpleNamespace(read_event=lambda: async_read_event(reader)), [])) == (
        expected(TEXT)
    )
    writer.close()


@pytest.mark.parametrize("stream", [False, True])
@served
async def test_a_client_that_goes_away_stops_its_work(port, stream, monkeypatch):
    spoken, speak = [], synthesizer.speak
    monkeypatch.setattr(synthesizer, "speak", lambda *job: spoken.append(1) or speak(*job))
    text = "再念一句。" * 2000
    requests = [SynthesizeStart(), SynthesizeChunk(text)] if stream else [Synthesize(text)]
    await answer(port, *requests, last="audio-chunk")
    await threads_end()
    assert 0 < len(spoken) < 200


@served
async def test_a_crash_is_an_error_event(port, monkeypatch, capsys):
    monkeypatch.setattr(synthesizer, "speak", lambda *_: 1 / 0)
    (error,) = await answer(port, *streamed("好"))
    assert error.data["code"] == "internal-error"
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_requests_past_the_limit_are_refused(monkeypatch):
    monkeypatch.setattr(server, "MAX_REQUESTS", 1)

    @served
    async def two_at_once(port):
        async with connect(port) as first:
            await ask(first, [SynthesizeStart(), SynthesizeChunk("好。好")], "audio-chunk")
            (error,) = await answer(port, Synthesize("好"))
            assert error.data["code"] == "busy"
            await ask(first, [SynthesizeStop()], "synthesize-stopped")
        assert sound(await answer(port, Synthesize("好")))

    two_at_once()


@pytest.mark.parametrize("uri", ["tcp://127.0.0.1:0", "unix://{}/s"])
def test_the_command_serves_with_its_flags_until_terminated(uri, tmp_path_factory):
    async def heard(uri):
        async with AsyncClient.from_uri(uri) as client:
            return sound(await ask(client, [Synthesize("你好")]))

    folder = tmp_path_factory.mktemp("w")
    flags = "--uri", uri.format(folder), "--voice", "male", "--speed", 1.5, "--english=sounded-out"
    with start("wyoming", *flags, text=True) as process:
        try:
            found = re.search(r"\w+://\S+", process.stderr.readline())[0]
            assert asyncio.run(heard(found)) == expected("你好", voice="male", speed=1.5)
        finally:
            process.send_signal(signal.SIGTERM)
        assert (process.stderr.read(), process.wait()) == ("", 0)
    assert not list(folder.iterdir())


def test_the_command_refuses_in_one_line(tmp_path):
    for uri in ("127.0.0.1:10200", "tcp://127.0.0.1", "tcp://127.0.0.1:x", "stdio://"):
        assert run("wyoming", "--uri", uri).refused("tcp://HOST:PORT")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        uri = f"tcp://127.0.0.1:{taken.getsockname()[1]}"
        assert run("wyoming", "--uri", uri).refused("in use", "--uri")
    (kept := tmp_path / "notes").write_text("mine")
    assert run("wyoming", "--uri", f"unix://{kept}").refused("cannot listen")
    assert kept.read_text() == "mine"
    assert run("wyoming", "--uri", "tcp://127.0.0.1:0", "--speed", 99).refused("speed")
