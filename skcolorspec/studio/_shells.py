"""Write a command so that each argument reaches the program as it is."""

import os
import re
import shlex
import sys
from collections.abc import Callable

_PLAIN = re.compile(r"[\w./\\:-]+")


def _for_cmd(word: str) -> str:
    """cmd.exe expands a per cent sign even within quotes, so that stands outside them."""
    quoted = '"' + word.replace('"', '""').replace("%", '"^%"') + '"'
    return word if _PLAIN.fullmatch(word) else quoted


def _for_powershell(word: str) -> str:
    """PowerShell takes typographic quotes for quotes too."""
    quoted = '"' + re.sub(r'[`$"“”„]', r"`\g<0>", word) + '"'
    return word if _PLAIN.fullmatch(word) else quoted


#: How each shell quotes, by the name that the page shows.
SHELLS: dict[str, Callable[[str], str]] = {
    "bash or zsh": shlex.quote,
    "PowerShell": _for_powershell,
    "cmd.exe": _for_cmd,
}


def own_shell() -> str:
    """Of the shells of Windows, only cmd.exe sets PROMPT, and only Git's bash sets MSYSTEM."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:
        return "bash or zsh"
    return "cmd.exe" if "PROMPT" in os.environ else "PowerShell"


def script(commands: list[list[str]], shell: str) -> str:
    return "\n".join(" ".join(map(SHELLS[shell], command)) for command in commands)
