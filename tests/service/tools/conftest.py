import json

import pytest


@pytest.fixture
def command(run):
    """Gives standard output, or standard error after a refusal."""

    def command(*arguments, status=0):
        out, err = run(*arguments, status=status)
        return err if status else json.loads(out) if "--json" in arguments else out

    return command
