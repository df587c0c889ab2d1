"""Let Snakemake run its scripts with a Python whose path holds a space."""

from typing import Any

from snakemake.script import PythonScript, ScriptBase


def quote_interpreter() -> None:
    """Snakemake 9 quotes the script's path in the shell's command, but not the interpreter's."""

    def execute(script: Any, command: str, **fields: Any) -> Any:
        return ScriptBase._execute_cmd(
            script, command.replace("{py_exec}", "{py_exec:q}"), **fields
        )

    PythonScript._execute_cmd = execute
