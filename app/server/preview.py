"""The route behind the page at `/`: sound, with the pinyin, time and pitch of each syllable."""

import json
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Request, Response
from pydantic import Field

from shengyun.backends import BACKENDS
from shengyun.engine.plan import Mark, Plan
from shengyun.output import audio
from shengyun.pipeline import Spoken, speak
from shengyun.server.errors import ApiError
from shengyun.server.job import Job, backend_fault, makes_sound
from shengyun.server.readings import Choices
from shengyun.server.threads import Threads, while_wanted
from shengyun.service.catalogue import Catalogue
from shengyun.service.speaking import estimate_seconds
from shengyun.synthesis import join_spoken
from shengyun.unread import UnreadTally

# The answer is held whole, here and in the browser.
MAX_INPUT = 1000
MAX_MINUTES = 15
_FRAME_STEP = 2  # a point of pitch about every 12 ms


class PreviewJob(Job):
    input: Annotated[str, Field(max_length=MAX_INPUT)]


def router(catalogue: Catalogue, threads: Threads) -> APIRouter:
    routes = APIRouter()

    @routes.post("/pages/api/preview")
    async def preview(job: PreviewJob, request: Request) -> Response:
        options = job.options(catalogue)
        text = await threads.run(lambda: job.read(options, MAX_MINUTES))
        unread = [each for sentence in text for each in sentence.unread]
        if not makes_sound(text, options.voice.sample_rate):
            raise ApiError(
                400, "nothing_to_say", str(UnreadTally(unread).nothing_to_say()), "input"
            )

        def answer() -> Response:
            spoken = list(while_wanted(request, speak(text, options)))
            speech = join_spoken(spoken)
            body = {
                "wav": audio.as_base64(speech.samples, speech.sample_rate),
                "syllables": list(_syllables(spoken, iter(speech.marks), Choices(job.input))),
                "unread": [each._asdict() for each in unread],
            }
            return Response(json.dumps(body), media_type="application/json")

        return await threads.run(answer, estimate_seconds(text, options))

    @routes.get("/pages/api/backends")
    def backends() -> dict[str, dict[str, str]]:
        """For each voice and backend, why it cannot be used; empty if it can."""
        return {
            name: {backend: backend_fault(voice, backend) for backend in BACKENDS}
            for name, voice in catalogue.voices.items()
        }

    return routes


def _syllables(
    spoken: Iterable[Spoken], marks: Iterator[Mark], choices: Choices
) -> Iterator[dict[str, Any]]:
    for planned in (each.plan for each in spoken if each.plan):
        starts, ends = (frames.tolist() for frames in planned.syllable_frames())
        for (first, last, phones), mark in zip(planned.marked_spans(), marks):
            syllable = planned.sentence.syllables[last]
            yield {
                "char": mark.char,
                "citation": phones or syllable.citation,
                "pinyin": mark.pinyin,
                "break_after": syllable.break_after,
                "start": round(mark.start, 3),
                "end": round(mark.end, 3),
                "backend": mark.backend,
                "choice": None if phones else choices.of(syllable),
                **_pitch(planned, starts[first], ends[last]),
            }


def _pitch(planned: Plan, first: int, last: int) -> dict[str, list[float | None]]:
    """Hz at even steps through a syllable. `f0` is null where it is unvoiced."""
    frames = np.linspace(first, last - 1, (last - first) // _FRAME_STEP + 2).round().astype(int)
    f0, top, bottom = (
        np.exp(curve[frames].astype(float)).round(1).tolist()
        for curve in (planned.log_f0, *planned.lines)
    )
    f0 = [hz if voiced else None for hz, voiced in zip(f0, planned.voiced[frames])]
    return {"f0": f0, "top": top, "bottom": bottom}
