"""Comment lines, as loggers and people put them before and among a recording's lines."""

import re

# The marks that start a comment line. A colon is the mark of server-sent events.
_COMMENT = re.compile(rb"[ \t]*(?:[#;%:]|//|--|REM\b)")
# The marks that start a comment of several lines, each with the mark that ends it.
_BLOCKS = {b"/*": b"*/", b"<!--": b"-->"}


def is_comment(line: bytes) -> bool:
    """Return whether a line starts with a comment mark."""
    return _COMMENT.match(line) is not None


class CommentFinder:
    """Tells the comments among a file's lines, which it is shown in order.

    A comment of several lines counts only above the first content, so that a stray mark cannot
    hide the rest of a file.
    """

    def __init__(self) -> None:
        self._block_end = b""
        self._has_content = False

    def is_content(self, line: bytes) -> bool:
        """Return whether the next line is no comment. A blank line is no comment."""
        if not self._has_content and not self._block_end:
            ends = (end for start, end in _BLOCKS.items() if line.lstrip().startswith(start))
            self._block_end = next(ends, b"")
        if self._block_end:
            if self._block_end in line:
                self._block_end = b""
            return False
        if is_comment(line):
            return False
        self._has_content = self._has_content or not line.isspace()
        return True
