import json
import sys

import pytest

from service.cli import main


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs in this process, and gives standard output, or standard error after a refusal."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["desaltwin", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        assert ended.value.code == status, err
        return err if status else json.loads(out) if "--json" in arguments else out

    return run
