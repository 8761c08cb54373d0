"""Answer the page. The server and the widget only carry these requests and answers."""

import inspect
from typing import Any

from .._core.arguments import check_choice
from . import _editing, _groups, _opening, _reviewing, _saving  # noqa: F401  (for their actions)
from ._showing import preview, state_of
from ._workbench import ACTIONS, Answer, Stale, Workbench


class Session(Workbench):
    def _run(self, action: Any, arguments: dict[str, Any], content: bytes) -> Answer:
        function, kind = ACTIONS[check_choice("action", action, ACTIONS)]
        key, wants_preview = arguments.pop("photo", None), arguments.pop("preview", False)
        wanted = inspect.signature(function).parameters
        document = self.find(key) if "document" in wanted else None
        given = {"bench": self, "document": document, "content": content}
        arguments |= {name: value for name, value in given.items() if name in wanted}
        if kind == "reads":
            return function(**arguments)
        with self.editing:
            if document and kind == "groups":
                notes = function(**arguments)
            elif document:
                notes = self.edit(document, lambda: function(**arguments))
            else:
                notes = function(**arguments)
                if not self.documents:
                    return Answer({"photo": None})
                document = self.find()
            content = preview(self, document).content if wants_preview else b""
            return Answer(state_of(self, document) | {"notes": notes}, content)

    def handle(self, action: Any, arguments: Any, content: bytes = b"") -> Answer:
        """Do what the page asks. Trouble with a file or a value is an answer like any other.

        The argument "photo" names the tab's own photo. With "preview", a change brings its preview.
        """
        try:
            return self._run(action, dict(arguments), content)
        except Stale:
            return Answer({"stale": True})
        except MemoryError:
            return Answer({"error": "There is not enough memory. Try a smaller image."})
        except (OSError, ValueError, TypeError, OverflowError) as error:
            return Answer({"error": str(error)})
