from dataclasses import replace

from narrow_network import examples, narrowed

from shengyun import Voice, synthesize
from shengyun.engine.network.differentiable import computing

TEXTS = ["窗外下着小雨", "请把门关上", "火车快要进站了", "他们在操场上踢球"]


def test_a_student_is_narrower_learns_and_speaks_both_languages():
    voice = Voice.load()
    with computing(1):
        given = examples(voice, TEXTS)
        (whole, none), (_, first), (student, last) = (
            narrowed(voice, given, inner, steps)
            for inner, steps in ((voice.network.sizes[3], 1), (16, 1), (16, 60))
        )
    assert none < 0.05 * first and last < 0.85 * first
    assert whole.sizes == voice.network.sizes and student.sizes[3] == 16
    assert synthesize("打开window", replace(voice, network=student)).samples.std() > 0.02
