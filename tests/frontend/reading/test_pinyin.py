"""Readings and tones. Pinyin after a hanzi is how it must be spoken."""

import re

import pytest

from shengyun.frontend import phones
from shengyun.frontend.pipeline import sentences
from shengyun.frontend.reading import char_readings, verse
from shengyun.frontend.reading.tones.sandhi import raised_thirds

CASES = {
    "得": "票快卖完了，咱们得dei3早点去。 外面冷，你得dei3多穿点。 手机没电了，得dei3充电。"
    " 他得de2了肺炎。 他激动得de5睡不着zhao2。 她把房间收拾得de5很整齐。 此处不得de2停车。",
    "调": "请把屏幕的亮度调tiao2低些。 他从分公司调diao4到了总部。 把闹铃调tiao2到七点。",
    "长": "这条街长chang2得走不到头。 这孩子长zhang3得像妈妈。 他手上长zhang3了个疮。"
    " 暑假真长chang2啊。",
    "还": "我下个月一定还huan2你钱。 他还hai2在睡觉jiao4。 请把尺子还huan2给我。"
    " 这笔债他还huan2不起。 他还hai2给我寄了一本书。",
    "行": "第二行hang2写错了。 这个办法不行xing2。 请另起一行hang2。",
    "地, 的, 为, 都": "他得意地de5笑了。 这是一块好地di4。 我们为wei4祖国感到自豪。"
    " 他被评为wei2先进。 我的de5目的di4很简单。 他们都dou1住在首都du1。",
    "surnames": "请问仇qiu2医生在吗？ 单shan4阿姨送来了水果。 解xie4师傅会修表。"
    " 我的同桌姓盖ge3。 曾zeng1文杰获奖了。 区ou1教授退休了。",
    "not surnames": "他曾ceng2在这里住过。 她担任ren4校长。 两家有仇chou2。 去年任ren4校长。",
    "places": "这里是安徽六lu4安市。 他出生在浙江丽li2水。 陕西华hua4阴市。 番pan1禺的美食很多。",
    "子": "万千学子zi3来到考场。 他买了一双袜子zi5。 分子zi3结构。 他是我的弟子zi3。",
    "neutral": "我们men5看看kan5。 妈妈ma5的东西xi5。 我去过guo5上海。 请过guo4马路。"
    " 太阳yang2能。 念念nian4不忘。 三个ge5个ge4体户。 好吃哦o5！",
    "neutral in context": "去散散san5步。 爷爷ye5奶奶nai5。 婆婆po2妈妈ma1。 这个地方fang5。"
    " 地方fang1财政。 挡不bu5住。 我说不bu5过他。 决定一yi2定要去。",
    "lone polyphones": "他搓着zhe5手。 地di4都湿了。 大家都乐le4了。 误差约为wei2正负三。"
    " 我是来还huan2伞的。 她攒zan3了不少钱。 一定要为wei4孩子着想。 本期应还huan2五百元。"
    " 树被风掀倒dao3了。 两人各得de2奖金一万。",
    "为 by its clause": "县里以电商平台为wei4果农打开销路。 公司以年轻人为wei2主要客户。"
    " 事故原因被认定为wei2线路老化。",
    "还 as giving back": "稻草还huan2田很常见。 他目前还hai2不会游泳。",
    "readings that CPP mislabels": "字迹模糊hu5不清。 院里种着芍shao2药。 小偷被逮dai3住了。"
    " 王燕yan4来了。 存活率lv4很高。 他在雪里刨pao2了个洞。",
    "rare readings": "他住在葵涌chong1附近。 敌军的裨pi2将被俘。 庙前立着一座经幢chuang2。"
    " 这家厂生产冷轧zha2钢板。 仓库里有两把铁镐gao3。 泉水不断涌yong3出。 皇后身穿翟di2衣。"
    " 他被封为宁ning2国公。",
    "啦": "我们赢啦la5！ 她喜欢哆啦la1A梦。",
    "law": "拒不改正的，处chu3四万元罚款。 在入口处chu4登记。 年租金为wei2人民币六万元。"
    " 法律为wei4弱者提供保护。",
    "computing": "把光标停在行hang2尾。 这段脚本有四十行hang2。 析构函数不能重chong2载。",
    "the kitchen": "用温水把面和huo2成团。 生菜洗净控干gan1。 在鱼肚上划hua2一刀。",
    "fiction": "他腿上中zhong4了一箭。 她挑tiao3了挑tiao3眉。 你可别吓着zhao2她。"
    " 他走不了liao3多远。",
    "a listed word overruled": "他热得一身大汗han4。 俄语不太好hao3学。 她自幼勤奋好hao4学。",
    "a surname inside a false word": "我去找张医生和解xie4老师。 双方同意和解jie3。",
    "idioms": "终于图穷匕见xian4。 他博闻强识zhi4。 从此否pi3极泰来。 他是数一yi1数二的高手。",
    "verse": "秦时明月汉时关，万里长征人未还huan2。"
    " 烟笼long3寒水月笼long3沙，夜泊秦淮近酒家。"
    " 知是人家jia1花落尽，菜畦今日蝶来多。 松下问童子zi3，言师采药去。",
    "even lines that are no verse": "作业还hai2没写，他就睡着zhao2了le5。",
    "一 after 之": "精神为之一yi2振。 愿与之一yi2战。 他是作者之一yi1。 我也成为之一yi1。",
    "儿 as child": "好徒儿er2，过来。 皇儿er2免礼。 她护儿er2心切。",
    "bylines": "记者曾zeng1伟、任ren2晓。 编辑：朴piao2成",
    "sandhi and phrases": "这里的几位民警jing3已经赶到现场。",
    "mainland standard": "紧紧拥yong1在一起。 枯萎wei3。 相框kuang4。 脊ji3椎zhui1。 咆哮xiao4。",
    "third tones": "你ni2好hao3。 展zhan2览lan2馆guan3。 纸zhi3老lao2虎hu3。 李li3小xiao2姐。"
    " 我wo2也ye3很hen2好。 我wo3很hen2好。 好hao3，你来。 想xiang2想xiang5。 姐jie3姐jie5。"
    " 椅yi3子。",
    "一": "一yi2个。 一yi4天。 第一yi1天。 统一yi1思想。 十一yi1个。 一yi1月一yi1日。 尝一yi5尝。"
    " 一yi1九九八年。 一yi1点五。 一yi4点一yi4滴。 同一yi2个。 一yi1楼。 一yi4千一yi4百。",
    "不": "不bu2是。 不bu4好。 好不bu5好。 对不bu5起。 搬不bu5动。 只不bu2过。 我不bu4。"
    " 一动不bu2动。 不bu4一yi2样。",
    "erhua": "这zher4儿。 一会huir4儿。 小孩hair2儿。 哥们menr5儿。 哪nar2儿有？ 女儿er2。"
    " 儿er2童。 婴儿er2。 他有一儿er2一女。",
}


def syllables(text):
    return [syllable for sentence in sentences(text) for syllable in sentence.syllables]


@pytest.mark.parametrize("kind", CASES)
def test_hanzi_are_spoken_as_marked(kind):
    for marked in CASES[kind].split():
        pairs = re.findall(r"([^a-z\d])([a-z]+\d)?", marked)
        said = {s.offset: s.pinyin for s in syllables("".join(char for char, _ in pairs))}
        got = [char + (pinyin and said.get(at, "?")) for at, (char, pinyin) in enumerate(pairs)]
        assert "".join(got) == marked


@pytest.mark.parametrize(
    ("text", "tones"), [("1号", "14"), ("1万", "24"), ("21起事故", "421344"), ("1991年", "12312")]
)
def test_written_numbers_keep_or_change_yi(text, tones):
    assert "".join(s.pinyin[-1] for s in syllables(text)) == tones


def test_citation_keeps_the_dictionary_tone():
    assert [s.citation for s in syllables("你好，一个不是")] == "ni3 hao3 yi1 ge4 bu4 shi4".split()


def test_the_suffix_zi_is_toneless_in_the_dictionary_too():
    assert [s.citation for s in syllables("刀子，原子")] == "dao1 zi5 yuan2 zi3".split()


def test_a_final_particle_is_toneless_in_the_dictionary_too():
    assert [syllables(text)[-1].citation for text in ("小心哦", "该走啦", "还早哩")] == [
        "o5",
        "la5",
        "li5",
    ]
    assert syllables("哦，是你")[0].citation == "o4"


def test_sandhi_follows_the_order_of_boundary_strength():
    assert raised_thirds([(0, 0), (1, 1)]) == {0, 1}
    assert raised_thirds([(1, 0), (0, 1)]) == {1}


def test_char_readings_are_the_modern_ones_commonest_first():
    assert char_readings("行")[:2] == ("xing2", "hang2")
    assert char_readings("的")[0] == "de5"
    assert char_readings("拥") == ("yong1",)
    assert char_readings("a") == char_readings("") == char_readings("你好") == ()


def test_every_reading_can_be_spoken():
    readings = {r for code in range(0x4E00, 0xA000) for r in char_readings(chr(code))}
    assert len(readings) > 1200
    assert all(phones.split(reading).tone == int(reading[-1]) for reading in readings)


def test_every_classical_entry_can_be_spoken():
    readings = {said for entry in verse._classical().values() for said in entry if said}
    assert len(readings) > 100
    assert all(phones.split(reading) for reading in readings)
