import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from procedures.document import MAX_BYTES, Document
from procedures.problems import InvalidFile


def problems(text):
    try:
        return "\n".join(map(str, Document("f.yaml", text).problems))
    except InvalidFile as invalid:
        return str(invalid)


@pytest.mark.parametrize(
    "written",
    [
        "1e-3",
        "-.5",
        "no",
        "NO",
        "off",
        "on",
        "yes",
        "N",
        "1:30",
        "12:30:00",
        "0123",
        "0089",
        "1.10",
        "1_000",
        "0x1F",
        "2026-01-02",
        "2026-13-45",
        ".nan",
        "=",
    ],
)
def test_a_value_stays_as_it_was_written(written):
    assert Document("f", f"key: {written}\n{written}: 1").tree == {"key": written, written: "1"}


def test_keys_that_pyyaml_confuses_stay_apart():
    assert list(Document("f", "1: a\n1.0: b\ntrue: c").tree) == ["1", "1.0", "true"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a: 1\nb: 2\na: 3", 'f.yaml:3: duplicate key "a"; it is already on line 1'),
        ("a: 1\nitem: SN #12", 'f.yaml:2: "#12" is read as a comment. Write "SN #12" in quotes'),
        ("a: 1\ncommand: *RST", "f.yaml:2: *RST refers to nothing"),
        ("cron: */5 * * * *", "in quotes"),
        ("channel: @101", "in quotes"),
        ("a:\n\tb: 1", "f.yaml:2: this is not valid YAML"),
        ("a: [1, 2\nb: 3\nc: 4", "f.yaml:1: this is not valid YAML"),
        ("a: !!python/object/apply:os.getcwd []", "tags such as"),
        ("a: &a [*a]", "refers to nothing complete"),
        ("a: 1\n---\nb: 2", "f.yaml:3: a second document"),
        ("a: 1\nb: \x00", "f.yaml:2: this line holds a control character"),
        ("", "the file is empty"),
        ("- 1", "key: value"),
        ("a: " + "[" * 2000, "nested more than 32 levels"),
    ],
    ids=lambda value: value[:20],
)
def test_a_trap_is_named_with_its_line(text, expected):
    assert expected in problems(text)


def test_aliases_may_share_settings_but_not_explode():
    shared = Document("f", "a: &m {nplc: 20, channel: 1}\nb: {<<: *m, channel: 2}")
    assert shared.tree["b"] == {"nplc": "20", "channel": "2"}
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
    assert "aliases expand" in problems(bomb)


def test_an_oversized_file_is_refused(tmp_path):
    (tmp_path / "big.yaml").write_text("a: " + "x" * MAX_BYTES)
    with pytest.raises(InvalidFile, match="over the limit"):
        Document.read(tmp_path / "big.yaml")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_gives_the_same(tmp_path, encoding, newline):
    text = newline.join(["name: Prüfstand", "at: 20 °C", "u: 5\u00a0µV", ""])
    (tmp_path / "f.yaml").write_bytes(text.encode(encoding))
    document = Document.read(tmp_path / "f.yaml")
    assert document.tree == {"name": "Prüfstand", "at": "20 °C", "u": "5 µV"}
    assert bool(document.warnings) == (encoding == "cp1252")


def test_a_cyrillic_code_page_is_not_taken_for_western(tmp_path):
    (tmp_path / "f.yaml").write_bytes("name: Стенд для поверки шунтов".encode("cp1251"))
    assert Document.read(tmp_path / "f.yaml").tree == {"name": "Стенд для поверки шунтов"}


words = st.text("abc 019:#-Ω'\"", min_size=1, max_size=8)
trees = st.recursive(
    words, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3)
)


@given(st.dictionaries(words, trees, min_size=1, max_size=4))
def test_what_pyyaml_writes_reads_back(tree):
    assert Document("f", yaml.safe_dump(tree, allow_unicode=True)).tree == tree


@given(st.text("ab:[]{},-&*!|>'\"#?<\n\t ", max_size=30))
def test_any_text_is_read_or_refused_with_a_line(text):
    assert all(line.startswith("f.yaml:") for line in problems(text).splitlines()[:1])


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("```yaml\na: 1\n```", "Remove the ``` lines"),
        ("set: {current: ${amps}}", "Inside brackets"),
        (
            "steps:\n  - wait: 1 s\n  set: {source: supply, current: 1 A}",
            'Start each item of a list with "- "',
        ),
        ("a: 1\nevery:10 s\nb: 2", "a colon and a space"),
        ("a: 1\nevery = 10 s\nb: 2", "a colon and a space"),
        ("name: Shunt: cold", "in quotes"),
    ],
)
def test_a_common_slip_gets_its_own_remedy(text, remedy):
    assert remedy in problems(text)
