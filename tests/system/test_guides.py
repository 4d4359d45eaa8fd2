import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("guide", ["exploration.md", "consortium.md", "together.md"])
def test_each_block_of_a_guide_prints_what_the_guide_shows(guide, api, monkeypatch, capsys):
    monkeypatch.setenv("CONSORTIA_API_KEY", api.key)
    monkeypatch.setenv("no_proxy", "*")
    text, session = (DOCS / guide).read_text(encoding="utf-8"), {}
    steps = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", text, re.DOTALL)
    assert len(steps) == text.count("```python") > 3
    for code, shown in steps:
        exec(code.replace("http://127.0.0.1:8000", api.url), session)
        assert capsys.readouterr().out == shown
    session["api"].close()
